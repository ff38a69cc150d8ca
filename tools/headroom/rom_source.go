package main

import (
	"io"

	"github.com/headroom/headroom/internal/textfile"
)

func readProgramSource(in *input) (string, error) {
	text, err := io.ReadAll(textfile.NewReader(in))
	return string(text), err
}
