package rom

import (
	"fmt"

	"github.com/headroom/headroom/internal/imagedata"
	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// Model is the width of an image, which must be that of the memories and VMs that mount it.
type Model uint8

// The models.
const (
	Large Model = iota
	Small       // denser, but of at most 16,384 heads and 64 KiB of blocks
)

// BuildOptions configure a build. The same input and options give the same bytes.
type BuildOptions struct {
	Model Model
	// Stone makes the data immutable, so that a write by a script or through
	// package objects is an error, and not a private copy.
	Stone bool
}

// build returns the image of the value that feed gives to a sink.
func (o BuildOptions) build(feed func(plain.Sink) error) ([]byte, error) {
	limits := models.LimitsOf[models.Large]()
	if o.Model == Small {
		limits = models.LimitsOf[models.Small]()
	} else if o.Model != Large {
		return nil, fmt.Errorf("headroom: there is no model %d", o.Model)
	}
	builder := imagedata.NewBuilder(limits, o.Stone)
	if err := feed(builder); err != nil {
		return nil, err
	}
	return builder.Finish()
}
