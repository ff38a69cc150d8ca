package program

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/headroom/headroom/internal/image"
	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/builtins/modules"
	"github.com/headroom/headroom/vm/internal/js"
)

// A Graph is all that a loader has told the build of a program.
type Graph struct {
	Files    []File
	Resolved []Resolution
}

// A File is a module. One of the host's values has no source.
type File struct {
	Name   string
	Format modules.Format
	Source string
}

// A Resolution is a request, and the name of its module.
type Resolution struct {
	modules.Request
	Name string
}

// An index is a Graph as every release reads it, less the sources. Each name is spelled once.
type index struct {
	Module bool     `json:"module"`
	Names  []string `json:"names"`
	// Formats has one for each of the first Names, which are the files.
	Formats  []string     `json:"formats"`
	Requests []indexEntry `json:"requests"`
}

type indexEntry struct {
	From      int    `json:"from"`
	Specifier string `json:"for"`
	Require   bool   `json:"require,omitempty"`
	To        int    `json:"to"`
}

var formatNames = []string{
	modules.ESModule: "module", modules.CommonJS: "commonjs", modules.JSON: "json", modules.Detect: "detect", modules.Values: "host",
}

// sourcesOf returns a record of raw bytes: the index, the source of the entry, and that of each file.
func sourcesOf(vm *js.VM, m Manifest, entry js.Val) js.Val {
	ix, numbers := index{Module: m.Module}, map[string]int{}
	number := func(name string) int {
		if _, known := numbers[name]; !known {
			numbers[name], ix.Names = len(ix.Names), append(ix.Names, name)
		}
		return numbers[name]
	}
	sources := vm.NewRecordOfLen(2 + len(m.Files))
	vm.SetSlot(sources, 1, entry)
	mark := vm.Mark()
	for _, file := range m.Files {
		ix.Formats = append(ix.Formats, formatNames[file.Format])
		vm.SetSlot(sources, 2+number(file.Name), keepSource(vm, modules.ScriptOf(vm, file.Name), file.Source))
		vm.Step(mark)
	}
	for _, r := range m.Resolved {
		ix.Requests = append(ix.Requests, indexEntry{number(r.Referrer), r.Specifier, r.Require, number(r.Name)})
	}
	text, _ := json.Marshal(ix) // Strings, numbers and booleans cannot fail.
	vm.SetSlot(sources, 0, vm.RawOf(string(text)))
	return sources
}

// readSources reverses sourcesOf.
func (m *Manifest) readSources(im *image.Image, record models.Value) error {
	damaged := fmt.Errorf("%w: the program's list of modules is malformed", image.ErrDamaged)
	kind, slots, _ := im.Contents(record)
	if kind != region.Frame || len(slots) < 2 {
		return damaged
	}
	texts := make([]string, len(slots))
	for n, slot := range slots {
		kind, _, text := im.Contents(slot)
		if texts[n] = string(text); kind != region.Bits {
			return damaged
		}
	}
	var ix index
	if json.Unmarshal([]byte(texts[0]), &ix) != nil || len(ix.Formats) != len(texts)-2 || len(ix.Names) < len(ix.Formats) {
		return damaged
	}
	m.Module, m.Source = ix.Module, texts[1]
	for n, name := range ix.Formats {
		format := slices.Index(formatNames, name)
		if format < 0 {
			return damaged
		}
		m.Files = append(m.Files, File{ix.Names[n], modules.Format(format), texts[2+n]})
	}
	for _, r := range ix.Requests {
		if min(r.From, r.To) < 0 || max(r.From, r.To) >= len(ix.Names) {
			return damaged
		}
		m.Resolved = append(m.Resolved, Resolution{modules.Request{Specifier: r.Specifier, Referrer: ix.Names[r.From], Require: r.Require}, ix.Names[r.To]})
	}
	return nil
}
