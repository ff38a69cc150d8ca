package vm

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"os/exec"
	"strings"
	"testing"

	"golang.org/x/sys/unix"
)

// machineCode returns the contents of the executable mappings that are of no file, by address.
func machineCode(t *testing.T) map[int64][]byte {
	t.Helper()
	maps, err := os.ReadFile("/proc/self/maps")
	if err != nil {
		t.Skip(err)
	}
	memory, err := os.Open("/proc/self/mem")
	if err != nil {
		t.Skip(err)
	}
	defer memory.Close()
	code := map[int64][]byte{}
	for line := range strings.Lines(string(maps)) {
		var from, to int64
		var rights string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &rights); err != nil || rights[2] != 'x' || len(strings.Fields(line)) > 5 {
			continue
		}
		if rights[1] == 'w' {
			t.Errorf("these pages can be written and run: %s", line)
		}
		code[from] = make([]byte, to-from)
		_, _ = memory.ReadAt(code[from], from) // Another VM's may have gone.
	}
	return code
}

func TestPagesOfCode(t *testing.T) {
	needUsualTiers(t)
	expect(t, open(t, Options{}), hotSum+heat, heatSum) // The gate's page stays.
	before, m := machineCode(t), open(t, Options{})
	expect(t, m, `var x = 0, s; for (let i = 0; i < 1e5; i++) { x = (x ^ 0x1badc0de) + 1.2345678e-200 * i | 0; s = {zqj: 'jqz'}.zqj }; s`, "jqz")
	chosen := [][]byte{
		binary.LittleEndian.AppendUint32(nil, 0x1badc0de),
		binary.LittleEndian.AppendUint32(nil, uint32(math.Float64bits(1.2345678e-200))),
		binary.LittleEndian.AppendUint32(nil, ('j'|'q'<<8|'z'<<16)<<4|4),
		binary.LittleEndian.AppendUint32(nil, ('z'|'q'<<8|'j'<<16)<<4|4),
	}
	var own []int64
	for at, code := range machineCode(t) {
		if before[at] != nil {
			continue
		}
		own = append(own, at)
		for _, constant := range chosen {
			if bytes.Contains(code, constant) {
				t.Errorf("the code has the script's bytes % x", constant)
			}
		}
	}
	if err := m.Close(); err != nil || len(own) == 0 {
		t.Fatal("there was no code:", err)
	}
	after := machineCode(t)
	for _, at := range own {
		if after[at] != nil {
			t.Errorf("the code at %#x outlasts its VM", at)
		}
	}
}

// The ban cannot be lifted, so it is for a process of its own.
func TestScriptsRunWhereExecutableMemoryIsRefused(t *testing.T) {
	needUsualTiers(t)
	const variable = "HEADROOM_TEST_REFUSE_EXECUTABLE"
	if os.Getenv(variable) == "" {
		child := exec.Command(os.Args[0], "-test.run", "^"+t.Name()+"$", "-test.v")
		child.Env = append(os.Environ(), variable+"=1")
		if out, err := child.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		} else if bytes.Contains(out, []byte("SKIP")) {
			t.Skipf("%s", out)
		}
		return
	}
	if err := unix.Prctl(unix.PR_SET_MDWE, unix.PR_MDWE_REFUSE_EXEC_GAIN, 0, 0, 0); err != nil {
		t.Skip("this kernel cannot refuse it:", err)
	}
	m := open(t, Options{})
	expect(t, m, hotSum+heat, heatSum)
	if own, _ := m.inner.CodeSize(); own != 0 {
		t.Errorf("there are %d bytes of machine code", own)
	}
}
