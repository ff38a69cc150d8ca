package imagedata

import (
	"slices"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/models"
)

// A link is how an array or an object is reached from the root.
type link struct{ holder, key Value }

// Locate gives an error about a value the path from the root to it. Unless that
// is an array or an object, it is looked for in holder, and may be found as an equal one.
func (r *Reader) Locate(err error, v, holder Value) error {
	if v.Type() != models.TypeObject {
		members := r.AppendMembers(nil, holder)
		if n := slices.IndexFunc(members, func(m plain.Member) bool { return m.Value == v }); n >= 0 {
			err = plain.Within(r.step(members[n].Key), err)
		}
		v = holder
	}
	if v.Type() != models.TypeObject || v == r.Root {
		return err
	}
	// The table takes a pass over the image, so a run of errors shares it.
	links, _ := r.links.Get().(*[]link)
	if links == nil {
		links = r.findLinks()
	}
	for l := (*links)[position(v)]; l.holder != models.Undefined; l = (*links)[position(l.holder)] {
		err = plain.Within(r.step(l.key), err)
	}
	r.links.Put(links)
	return err
}

func (r *Reader) step(key Value) string { return (&plain.Walk{Source: r}).Step(key) }

// findLinks returns, for each head, the last link of a shortest path to it.
func (r *Reader) findLinks() *[]link {
	links := make([]link, r.Heads())
	var members []plain.Member
	for queue := []Value{r.Root}; len(queue) > 0; queue = queue[1:] {
		members = r.AppendMembers(members[:0], queue[0])
		for _, m := range members {
			if m.Value.Type() == models.TypeObject && m.Value != r.Root && links[position(m.Value)].holder == models.Undefined {
				links[position(m.Value)] = link{queue[0], m.Key}
				queue = append(queue, m.Value)
			}
		}
	}
	return &links
}
