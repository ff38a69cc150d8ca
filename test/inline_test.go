package test

import (
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"
)

// Reflection keeps the symbol of every exported method, so this looks for calls. See internal/core/inline.go.
func TestFastPathsAreInlinedScript(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the command")
	}
	program := filepath.Join(t.TempDir(), "headroom.exe")
	if out, err := exec.Command("go", "build", "-o", program, "../tools/headroom").CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	code, err := exec.Command("go", "tool", "objdump", "-s", `headroom(\.|/(internal|objects|pinned|vm/internal/js))`, program).Output()
	isCalled := func(name string) bool {
		return regexp.MustCompile(`CALL .*` + regexp.QuoteMeta(name) + `\(SB\)`).Match(code)
	}
	if err != nil || !isCalled("(*Tree).TakeAbove") {
		t.Fatalf("no code of the allocator: %v", err)
	}
	for _, name := range []string{"(*Tree).TakeFromLeaf", "(*Tree).AddToLeaf", "region.BlockIndex",
		// The interpreter inlines these only while it is under the compiler's limit on size.
		"js.(*VM).canEnter", "js.(*VM).constantID", "js.survives", "js.partOf[go.shape.uint32]"} {
		if isCalled(name) {
			t.Errorf("%s is called somewhere, not inlined", name)
		}
	}
}
