package sourcemap

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"path"
	"strings"
	"unicode"
)

const commentKey = "sourceMappingURL="

// Split finds the URL of a source's map among the comments that end it, and returns the code before that comment.
// With no such comment it returns the source and no URL.
func Split(source string) (code, mapURL string) {
	for rest := source; ; {
		rest = strings.TrimRightFunc(rest, unicode.IsSpace)
		start := strings.LastIndexAny(rest, "\r\n") + 1
		line := rest[start:]
		if at, mapURL := urlInLine(line); mapURL != "" {
			return source[:start+at], mapURL
		}
		if !strings.HasPrefix(strings.TrimSpace(line), "//") || mayEndSomething(line) {
			return source, ""
		}
		rest = rest[:start]
	}
}

// mayEndSomething reports whether what looks like a comment may be the end of a literal or of another comment.
func mayEndSomething(text string) bool {
	return strings.ContainsAny(text, "\"'`\u2028\u2029") || strings.Contains(text, "*/")
}

// urlInLine returns the URL in a comment that ends a line, and where that comment starts.
func urlInLine(line string) (start int, mapURL string) {
	key := strings.LastIndex(line, commentKey)
	if key < 0 {
		return 0, ""
	}
	before, mapURL := strings.TrimRight(line[:key], " \t"), line[key+len(commentKey):]
	start = max(len(before)-len("//#"), 0)
	switch before[start:] {
	case "/*#", "/*@":
		mapURL = strings.TrimSuffix(mapURL, "*/")
	case "//#", "//@":
	default:
		return 0, ""
	}
	if mayEndSomething(mapURL) {
		return 0, ""
	}
	return start, strings.TrimSpace(mapURL)
}

// FromURL reads the map in a data URL.
func FromURL(mapURL string, poll func()) (*Map, error) {
	header, data, found := strings.Cut(mapURL, ",")
	if !found || !strings.HasPrefix(header, "data:") {
		return nil, errors.New("the source map is not inline")
	}
	text, err := url.PathUnescape(data)
	if err == nil && strings.HasSuffix(header, ";base64") {
		var decoded []byte
		decoded, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(text, "="))
		text = string(decoded)
	}
	if err != nil {
		return nil, fmt.Errorf("the URL of the source map is damaged: %w", err)
	}
	return Parse(text, poll)
}

// Inline returns a source with the map that it names in a data URL, less all that positions do not
// depend on. read is given a relative path with slashes. A source that names no such file is
// returned as it is, and so is one whose map gives an error.
func Inline(source string, read func(name string) (string, error)) (string, error) {
	code, name := Split(source)
	if name == "" || path.IsAbs(name) || strings.Contains(name, ":") {
		return source, nil
	}
	name, _, _ = strings.Cut(name, "?")
	if unescaped, err := url.PathUnescape(name); err == nil {
		name = unescaped
	}
	text, err := read(name)
	if err != nil {
		return source, err
	}
	d, err := readDocument(text)
	if err == nil {
		_, err = d.decode(func() {})
	}
	if err != nil {
		return source, fmt.Errorf("%s: %w", name, err)
	}
	rebased := document{Version: d.Version, Sections: d.parts()}
	for n := range rebased.Sections {
		part := &rebased.Sections[n].Map
		for at := range part.Sources {
			part.Sources[at] = Join(path.Dir(name), part.sourceName(at))
		}
		part.SourceRoot = ""
	}
	encoded, err := json.Marshal(rebased)
	if err != nil {
		return source, err
	}
	return code + "//# " + commentKey + "data:application/json;base64," + base64.StdEncoding.EncodeToString(encoded) + "\n", nil
}
