package rom

import (
	"errors"
	"fmt"
	"io"

	"github.com/dustin/go-humanize"

	"github.com/headroom/headroom/internal/jsondata"
	"github.com/headroom/headroom/internal/plain"
)

// Input says how [BuildFrom] reads a stream. The zero Input is strict JSON.
type Input struct {
	// Name is the file's name in messages.
	Name string
	// Warn, if not nil, is told what was dropped, such as the earlier value of
	// a repeated key: the first ten places, and then a count.
	Warn func(error)
}

// BuildFrom returns an image of the data in a stream, which it reads once, as
// "headroom rom build" does. An error gives the line and the column.
func BuildFrom(r io.Reader, input Input, options BuildOptions) ([]byte, error) {
	return options.build(func(sink plain.Sink) error { return input.feed(sink, r) })
}

// feed gives a sink the value in a stream.
func (in Input) feed(sink plain.Sink, r io.Reader) error {
	warnings, err := jsondata.Read(sink, r)
	if err != nil {
		return in.named(err)
	}
	if in.Warn != nil {
		for _, warning := range warnings.First {
			in.Warn(in.named(warning))
		}
		if warnings.Unlisted > 0 {
			in.Warn(in.named(fmt.Errorf("and %s more", humanize.Comma(warnings.Unlisted))))
		}
	}
	return nil
}

func (in Input) named(err error) error {
	if in.Name == "" {
		return err
	}
	if _, located := errors.AsType[*jsondata.Error](err); located {
		return fmt.Errorf("%s:%w", in.Name, err)
	}
	return fmt.Errorf("%s: %w", in.Name, err)
}
