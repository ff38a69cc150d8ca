package builtins

import "fmt"

// Generate returns the contents of the embedded images, by name.
func Generate() (map[string][]byte, error) {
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
	return files, nil
}
