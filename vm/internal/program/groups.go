package program

import (
	"slices"
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
)

// A manifest names its groups after the fingerprint, where a release that has none sees only another engine.
const groupSeparator = "; "

var groupNames = [...]struct {
	group js.Group
	name  string
}{{js.Web, "web"}, {js.Intl, "intl"}}

func withGroups(fingerprint string, on js.Group) string {
	parts := []string{fingerprint}
	for _, g := range groupNames {
		if on&g.group != 0 {
			parts = append(parts, g.name)
		}
	}
	return strings.Join(parts, groupSeparator)
}

// cutGroups undoes withGroups.
func cutGroups(line string) (fingerprint string, on js.Group) {
	parts := strings.Split(line, groupSeparator)
	for _, g := range groupNames {
		if slices.Contains(parts[1:], g.name) {
			on |= g.group
		}
	}
	return parts[0], on
}
