package main

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"
)

// byteSize is the value of a flag such as --budget 64KiB.
type byteSize struct {
	bytes int
	given bool // tells an explicit 0 from no flag
}

// sizeFlag declares a size with no default.
func sizeFlag(flags *pflag.FlagSet, name, usage string) *byteSize {
	size := new(byteSize)
	flags.Var(size, name, usage)
	return size
}

// sizeSyntax allows commas only between thousands: humanize would read 1,5MB as 15MB.
const sizeSyntax = `^(\d+|[1-9]\d{0,2}(,\d{3})+|\d*\.\d+) *([kmgtpe]i?)?b?$`

func (s *byteSize) Set(text string) error {
	text = strings.ToLower(strings.TrimSpace(text))
	if !regexp.MustCompile(sizeSyntax).MatchString(text) {
		return errors.New("want a size such as 4096, 64KiB or 1.5MB")
	}
	n, err := humanize.ParseBytes(text)
	if err != nil || n > math.MaxInt {
		return fmt.Errorf("too large: the most is %d bytes", math.MaxInt)
	}
	*s = byteSize{bytes: int(n), given: true}
	return nil
}

func (s *byteSize) String() string {
	if !s.given {
		return ""
	}
	return strconv.Itoa(s.bytes)
}

func (*byteSize) Type() string { return "SIZE" }

// modelName is the value of --model.
type modelName string

const (
	smallModel modelName = "small"
	largeModel modelName = "large"
)

// modelFlag declares --model. The default may be empty, for a command that then takes both.
func modelFlag(flags *pflag.FlagSet, model modelName, usage string) *modelName {
	flags.Var(&model, "model", usage)
	return &model
}

func (m *modelName) Set(text string) error {
	name := modelName(strings.ToLower(text))
	if name != smallModel && name != largeModel {
		return errors.New("want small or large")
	}
	*m = name
	return nil
}

func (m *modelName) String() string { return string(*m) }

func (*modelName) Type() string { return "small|large" }

// jsonFlag declares --json. A command that is given it writes nothing to standard output but writeJSON.
func jsonFlag(flags *pflag.FlagSet) *bool {
	return flags.Bool("json", false, "print the report as JSON")
}
