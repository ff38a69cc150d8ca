package datafile

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Format is the name of a format that Feed reads.
type Format string

// The formats.
const (
	JSON      Format = "json"
	JSONC     Format = "jsonc"
	JSONLines Format = "jsonl"
	CSV       Format = "csv"
	TSV       Format = "tsv"
)

// ParseFormat returns the format with a name or an extension, in any case.
func ParseFormat(name string) (Format, error) {
	switch format := Format(strings.ToLower(name)); format {
	case JSON, JSONC, JSONLines, CSV, TSV:
		return format, nil
	case "ndjson", "jsonlines":
		return JSONLines, nil
	case "tab":
		return TSV, nil
	}
	return "", fmt.Errorf("%q is none of the formats json, jsonc, jsonl, csv and tsv", name)
}

// IsTable reports whether f has rows and columns.
func (f Format) IsTable() bool { return f == CSV || f == TSV }

// SplitName returns the name of a file with no folder or extension, and the
// extension in lower case with no point. That of gzip counts for nothing.
func SplitName(path string) (stem, extension string) {
	stem = filepath.Base(path)
	for _, zipped := range [...]string{".gz", ".gzip"} {
		if last := filepath.Ext(stem); strings.EqualFold(last, zipped) {
			stem = strings.TrimSuffix(stem, last)
		}
	}
	extension = filepath.Ext(stem)
	return strings.TrimSuffix(stem, extension), strings.ToLower(strings.TrimPrefix(extension, "."))
}

// FormatOf returns the format that a file's name gives, or "".
func FormatOf(path string) Format {
	_, extension := SplitName(path)
	format, _ := ParseFormat(extension)
	return format
}
