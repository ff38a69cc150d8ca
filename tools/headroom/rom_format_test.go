package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The consumers print the image, and fail if it is misaligned or was copied.
const (
	cConsumer = `#include <stdint.h>
#include <stdio.h>
#ifdef __cplusplus
extern "C" {
#endif
extern const unsigned char in_image[];
extern const size_t in_image_size;
#ifdef __cplusplus
}
#endif
int main(void) {
	FILE *out = fopen("back.rom", "wb");
	return (uintptr_t)in_image % 8 != 0 || fwrite(in_image, 1, in_image_size, out) != in_image_size || fclose(out) != 0;
}
`
	goConsumer = `package main

import (
	"os"
	"runtime"

	"github.com/headroom/headroom/rom"
)

func main() {
	if _, err := rom.FromBytes(InImage); err != nil {
		panic(err)
	}
	var stats runtime.MemStats
	if runtime.ReadMemStats(&stats); stats.TotalAlloc >= uint64(len(InImage)) {
		panic("the image was copied")
	}
	if err := os.WriteFile("back.rom", InImage, 0o600); err != nil {
		panic(err)
	}
}
`
)

func TestScriptROMConsumers(t *testing.T) {
	module := must(filepath.Abs("../.."))
	t.Chdir(t.TempDir())
	// The image spans many segments of Intel HEX, and has every byte that needs an escape.
	records := make([]any, 6000)
	for n := range records {
		records[n] = map[string]any{"text": fmt.Sprintf("%d %c \"\\??/*/", n, rune(n)), "x": float64(n) / 7}
	}
	save("in.json", must(json.Marshal(records)))
	expectROM(t, "build -o raw.rom in.json", exitSuccess, "")
	raw := must(os.ReadFile("raw.rom"))

	run := func(t *testing.T, args ...string) string {
		t.Helper()
		if _, err := exec.LookPath(args[0]); err != nil && filepath.Base(args[0]) == args[0] {
			t.Skip(err)
		}
		output, err := exec.Command(args[0], args[1:]...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, output)
		}
		return string(output)
	}
	consume := func(name, flags string, steps func(t *testing.T)) {
		t.Run(name, func(t *testing.T) {
			check(os.RemoveAll("back.rom"))
			expectROM(t, "build in.json "+flags, exitSuccess, "")
			if steps(t); !bytes.Equal(must(os.ReadFile("back.rom")), raw) {
				t.Error("the bytes differ from those of the raw image")
			}
		})
	}
	for _, address := range []int64{0, 0x0800fff4, 1<<32 - int64(len(raw))} {
		consume("objcopy", fmt.Sprintf("--format hex --address %#x -o out.hex", address), func(t *testing.T) {
			run(t, "objcopy", "-I", "ihex", "-O", "binary", "out.hex", "back.rom")
			if sections := run(t, "objdump", "-h", "-b", "ihex", "out.hex"); !strings.Contains(sections, fmt.Sprintf("%08x  %08[1]x", address)) {
				t.Errorf("no section is at %#x:\n%s", address, sections)
			}
		})
	}
	program := must(filepath.Abs("consumer.exe"))
	for compiler, standard := range map[string]string{"gcc": "-std=c99", "g++": "-std=c++11"} {
		consume(compiler, "--format c -o out.c", func(t *testing.T) {
			save("consumer.c", []byte(cConsumer))
			run(t, compiler, standard, "-Wall", "-Wextra", "-pedantic", "-Werror", "-o", program, "consumer.c", "out.c")
			run(t, program)
		})
	}
	consume("go", "--format go --package main -o out.go", func(t *testing.T) {
		save("consumer.go", []byte(goConsumer))
		run(t, "go", "build", "-C", module, "-o", program, must(filepath.Abs("consumer.go")), must(filepath.Abs("out.go")))
		run(t, program)
	})
}
