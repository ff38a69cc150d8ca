package builtins

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io/fs"
	"strings"
)

// Generate returns the contents of the embedded files, by name, given the
// folder vm/internal. Any change to the code there gives another fingerprint,
// and so has old program images built again rather than trusted.
func Generate(sources fs.FS) (map[string][]byte, error) {
	files := map[string][]byte{}
	for name, small := range map[string]bool{"small.rom": true, "large.rom": false} {
		data, undefined, err := define(false).Image(small)
		if err != nil {
			return nil, err
		}
		if len(undefined) > 0 {
			return nil, fmt.Errorf("these built-ins are named but not defined: %v", undefined)
		}
		files[name] = data
	}
	hash := sha256.New()
	err := fs.WalkDir(sources, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case path == "cmd" || path == "suite" || entry.Name()[0] == '_':
			return fs.SkipDir
		case !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go"):
			return nil
		}
		source, err := fs.ReadFile(sources, path)
		hash.Write(source)
		return err
	})
	files["fingerprint.txt"] = hex.AppendEncode(nil, hash.Sum(nil)[:16])
	return files, err
}
