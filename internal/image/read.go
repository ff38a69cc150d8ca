package image

import (
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
)

// Contents returns the kind, the values and the raw bytes of a head of the image
// itself, with no memory and no engine. It gives Free for any other value. The
// caller must be a holder.
func (im *Image) Contents(v models.Value) (kind region.Kind, slots []models.Value, raw []byte) {
	if !v.IsRef() || v.Space() != im.header.Space || uint32(region.IndexOf(v)&region.PositionMask) >= im.header.Heads {
		return region.Free, nil, nil
	}
	if im.header.Word == 2 {
		return contents[models.Small](im, region.IndexOf(v))
	}
	return contents[models.Large](im, region.IndexOf(v))
}

func contents[M models.Model](im *Image, i region.Index) (kind region.Kind, slots []models.Value, raw []byte) {
	var r region.Region[M]
	r.ROM[im.header.Space-1] = View[M](im)
	h := r.Head(i)
	if h.Kind().HasBlock() && models.Space(h.First/(region.TopBit[M]()>>1)-1) == im.header.Space {
		slots, raw = r.Parts(h)
	}
	return h.Kind(), slots, raw
}

// Prepared returns the image that a VM is to mount for this one. The first call
// finds it with prepare, and later ones get the same answer.
func (im *Image) Prepared(prepare func() (*Image, error)) (*Image, error) {
	im.prepared.Do(func() { im.prepared.image, im.prepared.err = prepare() })
	return im.prepared.image, im.prepared.err
}
