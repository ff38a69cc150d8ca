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

// Split finds the URL of a source's map among the line comments that end it, and returns the code before that comment.
// With no such comment it returns the source and no URL.
func Split(source string) (code, mapURL string) {
	for rest := source; ; {
		rest = strings.TrimRightFunc(rest, unicode.IsSpace)
		start := strings.LastIndexAny(rest, "\r\n") + 1
		comment, isComment := strings.CutPrefix(strings.TrimSpace(rest[start:]), "//")
		// With a quote or an end of comment, the line may be the end of a literal or of another comment.
		if !isComment || strings.ContainsAny(comment, "\"'`\u2028\u2029") || strings.Contains(comment, "*/") {
			return source, ""
		}
		if strings.HasPrefix(comment, "#") || strings.HasPrefix(comment, "@") {
			if mapURL, found := strings.CutPrefix(strings.TrimSpace(comment[1:]), commentKey); found {
				return source[:start], strings.TrimSpace(mapURL)
			}
		}
		rest = rest[:start]
	}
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
