package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/rom"
)

// A document is JSON that reaches every layout of an image.
type document struct {
	*rand.Rand
	strings.Builder
}

func (d *document) pick(choices string) string {
	all := strings.Fields(choices)
	return all[d.IntN(len(all))]
}

func (d *document) text() string {
	var text strings.Builder
	for range d.IntN(1 << d.IntN(7)) {
		text.WriteString(d.pick(`a b c 0 7 é 😀 \u0000 \n \" \udc00 name`))
	}
	return text.String()
}

func (d *document) key(n, style int) string {
	switch d.IntN(4)/3 + style {
	case 0:
		return strconv.Itoa(1000 + 2*n)
	case 1:
		return strconv.FormatUint(uint64(d.Uint32()>>d.IntN(32)), 10)
	case 2:
		return d.pick("0 00 01 -1 1.0 134217727 134217728 4294967294 4294967295 4294967296 42949672940 __proto__ length")
	}
	return d.text()
}

func (d *document) value(room int) {
	switch kind := d.IntN(9); {
	case room > 1 && kind < 8:
		members, style := d.IntN(min(room, 1<<d.IntN(12))+1), d.IntN(6)
		brackets := [2]string{"{", "}"}
		if style == 5 {
			brackets = [2]string{"[", "]"}
		}
		d.WriteString(brackets[0])
		for n := range members {
			if n > 0 {
				d.WriteString(",")
			}
			if style != 5 {
				fmt.Fprintf(d, `"%s":`, d.key(n, style))
			}
			d.value(room / (members + 1))
		}
		d.WriteString(brackets[1])
	case kind < 3:
		fmt.Fprintf(d, `"%s"`, d.text())
	case kind == 3:
		fmt.Fprint(d, int64(d.Uint64())>>d.IntN(64))
	case kind == 4:
		fmt.Fprint(d, math.Ldexp(float64(int32(d.Uint32())>>d.IntN(32)), d.IntN(130)-65))
	default:
		d.WriteString(d.pick(`null true false 0 -0 0.1 -1.5 134217727 134217728 -134217728 -134217729 2147483648 -2147483648 5e-324 1.401298464324817e-45
			1.7976931348623157e308 9007199254740993 9223372036854775807 9223372036854775808 -9223372036854775808 -9223372036854775809
			9.223372036854776e18 -9.223372036854776e18 -18446744073709551615 18446744073709551616 -1e400 {} []`))
	}
}

// sameData reports whether a line of testdata/reader.c says what "rom dump" does.
func sameData(token *regexp.Regexp, line, dump string) bool {
	return slices.EqualFunc(token.FindAllString(line, -1), token.FindAllString(strings.TrimSpace(dump), -1), func(got, want string) bool {
		number, integer, isNumber := strings.Cut(strings.Trim(got, "<>"), ",")
		if got[0] != '<' || !isNumber {
			return got == want
		}
		exact, ok := new(big.Int).SetString(want, 10)
		if digits, isBig := strings.CutPrefix(number, "n"); isBig {
			if n, _ := new(big.Int).SetString(digits, 16); !ok || n.Cmp(exact) != 0 {
				return false
			}
		} else {
			f, err := strconv.ParseFloat(want, 64)
			if err != nil || math.Float64bits(f) != math.Float64bits(must(strconv.ParseFloat(number, 64))) {
				return false
			}
			exact, _ = big.NewFloat(f).Int(nil)
			ok = f == math.Trunc(f)
		}
		if ok && exact.IsInt64() {
			return integer == exact.String()
		}
		return integer == ""
	})
}

func withChecksum(data []byte) []byte {
	table := image.Castagnoli()
	binary.LittleEndian.PutUint32(data[12:], crc32.Update(crc32.Checksum(data[:12], table), table, data[16:]))
	return data
}

func TestScriptROMReader(t *testing.T) {
	if _, err := exec.LookPath("gcc"); err != nil {
		t.Skip(err)
	}
	source, golden := must(filepath.Abs("testdata/reader.c")), must(filepath.Abs("../../testdata/formats"))
	wantGolden := strings.TrimSpace(string(must(os.ReadFile("testdata/reader-v1.txt"))))
	t.Chdir(t.TempDir())
	expectROM(t, "reader -o hrom.h", exitSuccess, "")
	run := func(t *testing.T, stdin string, args ...string) string {
		t.Helper()
		var stderr bytes.Buffer
		command := exec.Command(args[0], args[1:]...)
		// The leak checker needs ptrace, which containers may forbid.
		command.Stdin, command.Stderr, command.Env = strings.NewReader(stdin), &stderr, append(os.Environ(), "ASAN_OPTIONS=detect_leaks=0")
		output, err := command.Output()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, &stderr)
		}
		return string(output)
	}
	const strict = " -Wall -Wextra -pedantic -Wconversion -Wshadow -Wcast-align=strict -Wcast-qual -Werror -I."
	run(t, "", append(strings.Fields("gcc -std=c99 -O1 -g -fsanitize=address,undefined -fno-sanitize-recover=all -o reader.exe"+strict), source)...)
	read := func(t *testing.T, names ...string) []string {
		t.Helper()
		return strings.Split(run(t, strings.Join(names, "\n"), must(filepath.Abs("reader.exe"))), "\n")
	}
	dump := func(name string) (string, bool) {
		var stdout, stderr strings.Builder
		code := execute(newRoot(), []string{"rom", "dump", "--compact", name}, newConsole(strings.NewReader(""), &stdout, &stderr))
		return stdout.String(), code == exitSuccess
	}
	build := func(text string, small bool) []byte {
		options := rom.BuildOptions{Model: rom.Large}
		if small {
			options.Model = rom.Small
		}
		data, _ := rom.BuildFrom(strings.NewReader(text), rom.Input{}, options)
		return data
	}
	token := regexp.MustCompile(`"(?:[^"\\]|\\.)*"|<[^>]*>|[-\d][-+.e\d]*|.`)

	t.Run("warnings", func(t *testing.T) {
		const twice = "#include \"hrom.h\"\n#include \"hrom.h\"\nint main(void) { return 0; }\n"
		run(t, twice, strings.Fields("gcc -std=c99 -ffreestanding -c -o unused.o"+strict+" -x c -")...)
		// Some warnings come only with optimisation.
		const used = "#include \"hrom.h\"\nhrom_value (*get)(hrom_value, const char *) = hrom_get;\nuint32_t (*len)(hrom_value) = hrom_len;\n"
		for _, level := range []string{"-Os", "-O2", "-O3"} {
			run(t, used, strings.Fields("gcc -std=c99 -c -o used.o "+level+strict+" -x c -")...)
		}
		if _, err := exec.LookPath("g++"); err == nil {
			run(t, twice, strings.Fields("g++ -std=c++11 -fsyntax-only"+strict+" -x c++ -")...)
		}
	})

	random := rand.New(rand.NewPCG(1, 2))
	var names []string
	for n := range 300 {
		d := document{Rand: random}
		d.value([...]int{1, 30, 30, 100, 500, 3000}[n%6])
		for _, small := range []bool{true, false} {
			if data := build(d.String(), small); data != nil {
				names = append(names, fmt.Sprintf("%d-%v.rom", n, small))
				save(names[len(names)-1], data)
			} else if !small || d.Len() < 10_000 {
				t.Fatalf("%s is refused", d.String())
			}
		}
	}
	t.Run("generated", func(t *testing.T) {
		versions := map[uint16]bool{}
		for n, line := range read(t, names...)[:len(names)] {
			versions[binary.LittleEndian.Uint16(must(os.ReadFile(names[n]))[8:])] = true
			if want, _ := dump(names[n]); !sameData(token, line, want) {
				t.Fatalf("%s reads as\n%.2000s\nand dumps as\n%.2000s", names[n], line, want)
			}
		}
		if len(versions) != int(image.ImageFormat.Version) {
			t.Errorf("the images have only the versions %v", versions)
		}
	})

	t.Run("golden", func(t *testing.T) {
		for _, name := range must(filepath.Glob(filepath.Join(golden, "*", "*.rom"))) {
			line := read(t, name)[0]
			want, isJSON := dump(name)
			switch {
			case isJSON && sameData(token, line, want):
			case !isJSON && strings.HasPrefix(filepath.Base(name), "program") && line == "NOT_DATA MISSING":
			case !isJSON && strings.ReplaceAll(line, "-nan", "nan") == wantGolden:
			default:
				t.Errorf("%s reads as\n%.3000s", name, line)
			}
		}
	})

	t.Run("refused", func(t *testing.T) {
		sound := must(os.ReadFile(names[len(names)-1]))
		changed := func(at int, to byte) []byte { return slices.Replace(bytes.Clone(sound), at, at+1, to) }
		for _, test := range []struct {
			data []byte
			want string
		}{
			{nil, "NOT_IMAGE"}, {bytes.Repeat([]byte{0xff}, 4096), "NOT_IMAGE"},
			{must(os.ReadFile(filepath.Join(golden, "v1", "small.snapshot"))), "NOT_IMAGE"},
			{withChecksum(changed(8, 3)), "NEWER"}, {withChecksum(changed(9, 1)), "NEWER"},
			{sound[:len(sound)-1], "DAMAGED"}, {changed(len(sound)-1, ^sound[len(sound)-1]), "DAMAGED"}, {changed(24, ^sound[24]), "DAMAGED"},
			{withChecksum(changed(10, 8)), "DAMAGED"}, {withChecksum(changed(63, 0x40)), "DAMAGED"}, {withChecksum(changed(67, 0x20)), "DAMAGED"},
			{withChecksum(changed(11, 2)), "NOT_DATA"}, {withChecksum(changed(55, 1)), "NOT_DATA"},
		} {
			if save("refused.rom", test.data); read(t, "refused.rom")[0] != test.want+" MISSING" {
				t.Errorf("%.72x reads as %.100s, want %s", test.data, read(t, "refused.rom")[0], test.want)
			}
		}
		save("flash.rom", append(bytes.Clone(sound), 0xff, 0xff, 0xff))
		if lines := read(t, "flash.rom", names[len(names)-1]); lines[0] != lines[1] {
			t.Errorf("with erased flash after it, an image reads as %.100s", lines[0])
		}
	})

	t.Run("damaged", func(t *testing.T) {
		var damaged []string
		for _, name := range append(must(filepath.Glob(filepath.Join(golden, "v1", "[sl]*.rom"))), names...) {
			sound := must(os.ReadFile(name))
			for n := 0; n < min(len(sound)/50, 40) && len(sound) < 5000; n++ {
				data := bytes.Clone(sound)
				for range 1 + n%3 {
					switch at := 56 + random.IntN(len(data)-59); n % 4 {
					case 0:
						copy(data[at&^3:], sound[random.IntN(len(sound))&^3:][:4])
					case 1:
						copy(data[at&^1:], "\xff\xff\xff\xff"[random.IntN(4):])
					default:
						data[at] ^= 1 << random.IntN(8)
					}
				}
				damaged = append(damaged, fmt.Sprintf("%d.rom", len(damaged)))
				save(damaged[len(damaged)-1], withChecksum(data))
			}
		}
		// Whatever the reader makes of these, it must end with no fault. Some damage passes
		// verification and means nothing, so only what a build could have written is compared.
		compared := 0
		for n, line := range read(t, damaged...)[:len(damaged)] {
			data := must(os.ReadFile(damaged[n]))
			if want, ok := dump(damaged[n]); ok && bytes.HasSuffix(build(want, data[10] == 2), data[56:]) {
				if compared++; !sameData(token, line, want) {
					t.Errorf("%s reads as\n%.2000s\nand dumps as\n%.2000s", damaged[n], line, want)
				}
			}
		}
		if t.Logf("%d images, %d damaged, %d of those compared", len(names), len(damaged), compared); compared < len(damaged)/50 {
			t.Error("too few are compared")
		}
	})
}
