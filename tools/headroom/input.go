package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// input is a file that the user named, or standard input.
type input struct {
	io.ReadCloser
	name string // for messages
	size int64  // 0 if it is not known
}

// openInput opens a file, or standard input for "-".
func (c *console) openInput(path string) (*input, error) {
	if path == "-" {
		return &input{ReadCloser: io.NopCloser(c.stdin), name: "standard input"}, nil
	}
	file, err := os.Open(path)
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("cannot open %s: %w", path, pathErr.Err)
	} else if err != nil {
		return nil, err
	}
	in := &input{ReadCloser: file, name: path}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, fmt.Errorf("%s is a directory, not a file", path)
	} else if err == nil && info.Mode().IsRegular() {
		in.size = info.Size()
	}
	return in, nil
}
