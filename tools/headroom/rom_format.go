package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"github.com/headroom/headroom/internal/datafile"
	"github.com/headroom/headroom/tools/internal/emit"
)

// formatName is the value of --format.
type formatName string

const (
	binFormat formatName = "bin"
	hexFormat formatName = "hex"
	cFormat   formatName = "c"
	goFormat  formatName = "go"
)

var formatOfExtension = map[string]formatName{".hex": hexFormat, ".ihex": hexFormat, ".c": cFormat, ".h": cFormat, ".go": goFormat}

func (f *formatName) Set(text string) error {
	name := formatName(strings.ToLower(text))
	if !slices.Contains([]formatName{binFormat, hexFormat, cFormat, goFormat}, name) {
		return errors.New("want bin, hex, c or go")
	}
	*f = name
	return nil
}

func (f *formatName) String() string { return string(*f) }

func (*formatName) Type() string { return "bin|hex|c|go" }

// address is the value of --address.
type address uint32

// addressSyntax refuses 08004000, which could be meant in any of three bases.
const addressSyntax = `^(0[xX][[:xdigit:]]+|[1-9]\d*|0)(_[[:xdigit:]]+)*$`

func (a *address) Set(text string) error {
	n, err := strconv.ParseUint(text, 0, 32)
	switch {
	case !regexp.MustCompile(addressSyntax).MatchString(text) || strings.HasPrefix(text, "0_") || errors.Is(err, strconv.ErrSyntax):
		return errors.New("want hexadecimal with 0x, such as 0x08004000, or decimal with no leading zero")
	case err != nil:
		return errors.New("too large: the last address of Intel HEX is 0xffffffff")
	}
	*a = address(n)
	return emit.CheckAddress(uint32(n), 0)
}

func (a *address) String() string { return strconv.FormatUint(uint64(*a), 10) }

func (*address) Type() string { return "ADDRESS" }

// formatFlags say how an image is wrapped.
type formatFlags struct {
	set       *pflag.FlagSet
	kind      formatName
	address   address
	pkg, name string
}

func declareFormatFlags(flags *pflag.FlagSet) *formatFlags {
	f := &formatFlags{set: flags}
	flags.Var(&f.kind, "format", "raw, Intel HEX, a C array or a Go file (default: by the extension of OUT, or else bin)")
	flags.Var(&f.address, "address", "for hex, where the image starts: a multiple of 4 (default 0)")
	flags.StringVar(&f.name, "name", "", "for c and go, the `NAME` of the array (default: cities_image or CitiesImage for cities.json)")
	flags.StringVar(&f.pkg, "package", "", "for go, the package's `NAME` (default: that of the folder of OUT)")
	return f
}

// outputFormat is formatFlags, checked and with its defaults. What its kind has no use for is zero.
type outputFormat struct {
	kind      formatName
	address   *uint32
	pkg, name string
}

func (f *formatFlags) resolve(inPath, outPath string) (outputFormat, error) {
	format := outputFormat{kind: cmp.Or(f.kind, formatOfExtension[strings.ToLower(filepath.Ext(outPath))], binFormat)}
	for _, flag := range []struct {
		name, formats string
		applies       bool
	}{
		{"address", "hex", format.kind == hexFormat},
		{"name", "c or go", format.kind == cFormat || format.kind == goFormat},
		{"package", "go", format.kind == goFormat},
	} {
		if f.set.Changed(flag.name) && !flag.applies {
			return format, fmt.Errorf("--%s is for --format %s, not %s", flag.name, flag.formats, format.kind)
		}
	}
	stem, _ := datafile.SplitName(inPath)
	switch format.kind {
	case hexFormat:
		format.address = (*uint32)(&f.address)
	case cFormat:
		format.name = cmp.Or(f.name, emit.CName(stem))
		return format, emit.CheckCName(format.name)
	case goFormat:
		if format.pkg, format.name = f.pkg, cmp.Or(f.name, emit.GoName(stem)); f.pkg == "" {
			format.pkg = emit.GoPackage(outPath)
		}
		return format, cmp.Or(emit.CheckGoPackage(format.pkg), emit.CheckGoName(format.name))
	}
	return format, nil
}

func (f outputFormat) checkSize(size int) error {
	if f.address == nil {
		return nil
	}
	return emit.CheckAddress(*f.address, size)
}

func (f outputFormat) write(w io.Writer, image []byte) error {
	switch f.kind {
	case hexFormat:
		return emit.WriteHex(w, image, *f.address)
	case cFormat:
		return emit.WriteC(w, image, f.name)
	case goFormat:
		return emit.WriteGo(w, image, f.pkg, f.name)
	}
	_, err := w.Write(image)
	return err
}
