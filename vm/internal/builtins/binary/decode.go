package binary

import (
	"encoding/hex"
	"strings"
)

// A progress is how far a decoder has come. What it has written stays if there is a fault.
type progress struct {
	read, written int
	fault         string
}

func (p progress) failed(fault string) progress {
	p.fault = fault
	return p
}

// A decoder fills out from a text, as far as whole chunks fit. It calls poll now and then.
type decoder func(out, text []byte, poll func()) progress

// decodeHex is FromHex, for a text that has an even number of UTF-16 units.
func decodeHex(out, text []byte, poll func()) (p progress) {
	for end := min(len(text), 2*len(out)); p.read < end; poll() {
		n, err := hex.Decode(out[p.written:], text[p.read:min(end, p.read+stride)])
		if p.read, p.written = p.read+2*n, p.written+n; err != nil {
			return p.failed("The text has a character that is not a hexadecimal digit")
		}
	}
	return p
}

// A lastChunkHandling says what to do with base64 that does not end in four digits.
type lastChunkHandling int

const (
	loose lastChunkHandling = iota
	strict
	stopBeforePartial
)

// An alphabet is the last two digits of base64, in which its kinds differ.
type alphabet string

const (
	standardAlphabet alphabet = "+/"
	urlAlphabet      alphabet = "-_"
)

// digit returns the value of a character, or -1.
func (a alphabet) digit(b byte) int {
	switch {
	case b-'A' < 26:
		return int(b - 'A')
	case b-'a' < 26:
		return int(b-'a') + 26
	case b-'0' < 10:
		return int(b-'0') + 52
	case b == a[0]:
		return 62
	case b == a[1]:
		return 63
	}
	return -1
}

// A base64Reader is one run of FromBase64, whose rules for white space and for
// the last chunk are not those of package base64.
type base64Reader struct {
	progress
	out, text []byte
	poll      func()
	at        int
	// chunk has six bits for each of the digits that have not been written.
	chunk, digits int
}

func base64Decoder(a alphabet, handling lastChunkHandling) decoder {
	return func(out, text []byte, poll func()) progress {
		r := base64Reader{out: out, text: text, poll: poll}
		return r.decode(a, handling)
	}
}

// more passes white space, and reports whether the text goes on.
func (r *base64Reader) more() bool {
	for ; r.at < len(r.text); r.at++ {
		if r.at%stride == 0 {
			r.poll()
		}
		if b := r.text[r.at]; b > ' ' || strings.IndexByte(" \t\n\f\r", b) < 0 {
			return true
		}
	}
	return false
}

func (r *base64Reader) accept(b byte) bool {
	found := r.more() && r.text[r.at] == b
	if found {
		r.at++
	}
	return found
}

// flush writes the whole bytes of the chunk.
func (r *base64Reader) flush() {
	for shift := 6*r.digits - 8; shift >= 0; shift -= 8 {
		r.out[r.written] = byte(r.chunk >> shift)
		r.written++
	}
	r.read, r.chunk, r.digits = r.at, 0, 0
}

func (r *base64Reader) decode(a alphabet, handling lastChunkHandling) progress {
	for r.written < len(r.out) {
		if !r.more() || r.text[r.at] == '=' {
			return r.lastChunk(handling)
		}
		digit := a.digit(r.text[r.at])
		if digit < 0 {
			return r.failed("The text has a character that is not in the alphabet of base64")
		}
		// With this digit the chunk has as many bytes as it had digits.
		if r.digits > len(r.out)-r.written {
			break
		}
		if r.at, r.chunk, r.digits = r.at+1, r.chunk<<6|digit, r.digits+1; r.digits == 4 {
			r.flush()
		}
	}
	return r.progress
}

// lastChunk goes on from the end of the text, or from the first sign of padding.
func (r *base64Reader) lastChunk(handling lastChunkHandling) progress {
	padded := r.accept('=')
	if padded && r.digits < 2 {
		return r.failed("The padding of the base64 comes too early")
	}
	complete := r.digits == 0 || padded && (r.digits == 3 || r.accept('='))
	switch extraBits := r.chunk & (1<<(6*r.digits%8) - 1); {
	case r.more():
		return r.failed("The base64 goes on after its padding")
	case !complete && handling == stopBeforePartial:
		return r.progress
	case !complete && (padded || handling == strict || r.digits == 1):
		return r.failed("The last chunk of the base64 is incomplete")
	case handling == strict && extraBits != 0:
		return r.failed("The last chunk of the base64 has extra bits")
	}
	r.flush()
	return r.progress
}
