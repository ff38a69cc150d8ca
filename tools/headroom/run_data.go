package main

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/headroom/headroom/rom"
)

// A dataFile is one --data NAME=FILE.
type dataFile struct{ name, path string }

func parseDataFlags(arguments []string) (files []dataFile, err error) {
	seen := map[string]bool{}
	for _, argument := range arguments {
		name, path, _ := strings.Cut(argument, "=")
		switch {
		case name == "" || path == "":
			return nil, usagef("--data takes NAME=FILE, such as cities=cities.rom, and is given %q", argument)
		case !isVariableName(name):
			return nil, usagef("--data %s: %q cannot be the name of a variable", argument, name)
		case seen[name]:
			return nil, usagef("--data names %s twice", name)
		case path == "-":
			return nil, usagef("--data takes a file, not standard input")
		}
		seen[name], files = true, append(files, dataFile{name, path})
	}
	return files, nil
}

func isVariableName(name string) bool {
	for at, r := range name {
		if !unicode.IsLetter(r) && r != '_' && r != '$' && (at == 0 || !unicode.IsDigit(r)) {
			return false
		}
	}
	return true
}

// dataImages are open data images, by the names of their globals.
type dataImages map[string]*rom.Image

// openDataImages opens images of one model, which is the given one unless that is empty. The caller closes them, also after an error.
func (c *console) openDataImages(files []dataFile, model modelName) (dataImages, error) {
	images := dataImages{}
	for _, file := range files {
		im, err := c.openImage(file.path)
		if err != nil {
			return images, err
		}
		images[file.name] = im
		if jsEngine().IsProgram(im) {
			return images, fmt.Errorf("%s is a JavaScript program, not data: give it as the first FILE", file.path)
		}
		if model != "" && string(model) != im.Info().Model {
			return images, usagef("%s is an image of the %s model, and --model is %s", file.path, im.Info().Model, model)
		}
	}
	return images, nil
}

func (images dataImages) close() {
	for _, im := range images {
		im.Close()
	}
}

// goHeap returns about the most that linking the images takes of Go's heap.
func (images dataImages) goHeap() (bytes int64) {
	const timesSize = 4
	for _, im := range images {
		bytes += timesSize * im.Info().Bytes
	}
	return bytes
}
