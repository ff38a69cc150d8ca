package headroom_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/headroom/headroom"
	"github.com/headroom/headroom/models"
)

// inBoth runs the two instances of a generic test.
func inBoth(t *testing.T, small, large func(*testing.T)) {
	t.Run("small", small)
	t.Run("large", large)
}

// open returns a memory that must pass Check when the test ends.
func open[M models.Model](t testing.TB, budget int) *headroom.Memory[M] {
	t.Helper()
	m := must(headroom.New[M](headroom.Options{Budget: budget}))
	t.Cleanup(func() {
		if m.Stats().Budget != 0 {
			check(t, m.Check())
		}
		check(t, m.Close())
	})
	return m
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Fatalf("%s: got %v, want %v", what, got, want)
	}
}

func panics(t testing.TB, want string, f func()) {
	t.Helper()
	defer func() {
		t.Helper()
		if got := fmt.Sprint(recover()); !strings.HasPrefix(got, "headroom: ") || !strings.Contains(got, want) {
			t.Errorf("got the panic %q, want one with %q", got, want)
		}
	}()
	f()
}

func fill(b []byte, seed headroom.Value) {
	for i := range b {
		b[i] = byte(seed>>4) + byte(i)*7
	}
}

func filled(b []byte, seed headroom.Value) bool {
	for i := range b {
		if b[i] != byte(seed>>4)+byte(i)*7 {
			return false
		}
	}
	return true
}

// exhaust allocates filled blocks of n bytes until one fails.
func exhaust[M models.Model](m *headroom.Memory[M], n int) (all []headroom.Value) {
	for {
		v, err := m.Alloc(n)
		if err != nil {
			return all
		}
		fill(m.Bytes(v), v)
		all = append(all, v)
	}
}
