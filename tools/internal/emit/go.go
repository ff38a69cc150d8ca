package emit

import (
	"bufio"
	"cmp"
	"fmt"
	"go/build"
	"go/parser"
	"go/token"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// GoName returns the name of the variable for data from a file, given with no folder or extension.
func GoName(stem string) string {
	var name strings.Builder
	for _, word := range words(stem) {
		name.WriteString(strings.ToUpper(word[:1]) + word[1:])
	}
	return name.String()
}

// GoPackage returns the package that a Go file belongs in: that of the files
// beside it, or else its folder's name, or else main.
func GoPackage(path string) string {
	folder, err := filepath.Abs(filepath.Dir(path))
	if err != nil {
		return "main"
	}
	entries, _ := os.ReadDir(folder) // What cannot be read gives no advice.
	context, elsewhere := build.Default, ""
	for _, entry := range entries {
		name := entry.Name()
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") || name == filepath.Base(path) || name[0] == '.' || name[0] == '_' {
			continue
		}
		file, err := parser.ParseFile(token.NewFileSet(), filepath.Join(folder, name), nil, parser.PackageClauseOnly)
		if err != nil {
			continue
		}
		if built, _ := context.MatchFile(folder, name); built {
			return file.Name.Name
		}
		// A file for another system or tag counts if no other does. Generators are left out, and are programs.
		if file.Name.Name != "main" && !isIgnored(folder, name) {
			elsewhere = cmp.Or(elsewhere, file.Name.Name)
		}
	}
	if elsewhere != "" {
		return elsewhere
	}
	if name := filepath.Base(folder); CheckGoPackage(name) == nil {
		return name
	}
	return "main"
}

// isIgnored reports whether a file that this build leaves out asks for the tag "ignore".
func isIgnored(folder, name string) bool {
	context := build.Default
	context.BuildTags = []string{"ignore"}
	built, _ := context.MatchFile(folder, name)
	return built
}

// CheckGoPackage returns an error unless a package can have a name.
func CheckGoPackage(name string) error {
	if !token.IsIdentifier(name) || name == "_" {
		return fmt.Errorf("%q is no name for a Go package", name)
	}
	return nil
}

// CheckGoName returns an error unless the variable can have a name.
func CheckGoName(name string) error {
	if !token.IsIdentifier(name) || slices.Contains([]string{"_", "byte", "init", "main"}, name) {
		return fmt.Errorf("%q is no name for a Go variable", name)
	}
	return nil
}

// The compiler takes a string literal as one token, where a list of bytes costs
// it a node for each. At package level it joins and converts the literals itself,
// so the bytes are in the executable's data and are never copied.
const goStart = `// %[1]s

package %[2]s

// %[3]s is a Headroom image, to open with rom.FromBytes. It must not be changed.
var %[3]s = []byte("`

// literalSize is the bytes in each literal. The compiler's time is quadratic in the length of one over 1 MiB.
const literalSize = 64 << 10

// WriteGo writes image as a variable of the type []byte.
func WriteGo(w io.Writer, image []byte, pkg, name string) error {
	if err := CheckGoPackage(pkg); err != nil {
		return err
	}
	if err := CheckGoName(name); err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, goStart, generated, pkg, name)
	var text []byte
	for part := range slices.Chunk(image, literalSize) {
		if text != nil {
			text = append(text[:0], "\" +\n\t\""...)
		}
		for _, b := range part {
			if ' ' <= b && b <= '~' && b != '"' && b != '\\' {
				text = append(text, b)
			} else {
				text = appendHex(append(text, `\x`...), b)
			}
		}
		_, _ = out.Write(text)
	}
	fmt.Fprint(out, "\")\n")
	return out.Flush()
}
