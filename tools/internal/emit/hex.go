package emit

import (
	"bufio"
	"fmt"
	"io"
)

type recordType byte

const (
	dataRecord    recordType = 0
	endRecord     recordType = 1
	segmentRecord recordType = 4 // "extended linear address": the high 16 bits of those that follow

	// recordSize divides a segment, so that an aligned record never crosses into the next.
	recordSize = 16
)

// CheckAddress returns an error unless Intel HEX can place size bytes at an address.
func CheckAddress(address uint32, size int) error {
	if address%Alignment != 0 {
		return fmt.Errorf("the address %#x is not a multiple of %d", address, Alignment)
	}
	if uint64(address)+uint64(size) > 1<<32 {
		return fmt.Errorf("an image of %d bytes at %#x goes past 0xffffffff, the last address of Intel HEX", size, address)
	}
	return nil
}

// WriteHex writes image as Intel HEX, from an address on.
func WriteHex(w io.Writer, image []byte, address uint32) error {
	if err := CheckAddress(address, len(image)); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	for first := true; len(image) > 0; first = false {
		if first || uint16(address) == 0 {
			writeRecord(out, segmentRecord, 0, []byte{byte(address >> 24), byte(address >> 16)})
		}
		n := min(len(image), int(recordSize-address%recordSize))
		writeRecord(out, dataRecord, uint16(address), image[:n])
		image, address = image[n:], address+uint32(n)
	}
	writeRecord(out, endRecord, 0, nil)
	return out.Flush()
}

func writeRecord(out *bufio.Writer, kind recordType, offset uint16, data []byte) {
	line, sum := append(out.AvailableBuffer(), ':'), byte(0)
	for _, part := range [...][]byte{{byte(len(data)), byte(offset >> 8), byte(offset), byte(kind)}, data} {
		for _, b := range part {
			line, sum = appendHex(line, b), sum+b
		}
	}
	_, _ = out.Write(append(appendHex(line, -sum), '\n'))
}
