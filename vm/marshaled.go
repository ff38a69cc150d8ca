package vm

import (
	"bytes"
	"encoding/json"
	"math/big"
	"strconv"

	"github.com/headroom/headroom/vm/internal/builtins/host"
	"github.com/headroom/headroom/vm/internal/js"
)

func (m *VM) parseJSON(text []byte) js.Val {
	return m.inner.Call(m.inner.Const(host.ParseJSON), js.Undefined, m.inner.String(string(text)))
}

// encodeMarshaled converts what a type's own marshaler writes.
func (m *VM) encodeMarshaled(x any) (js.Val, *fault) {
	var text []byte
	var err error
	if m.call(func() { text, err = json.Marshal(x) }); err != nil {
		return js.Undefined, faultOf(err)
	}
	if !hasLongDigits(text) {
		return m.parseJSON(text), nil
	}
	tokens := json.NewDecoder(bytes.NewReader(text))
	tokens.UseNumber()
	return m.parseExactly(tokens)
}

// hasLongDigits reports whether JSON may have an integer that parsing would round.
func hasLongDigits(text []byte) bool {
	const safeDigits = 15
	run := 0
	for _, c := range text {
		if run++; c < '0' || c > '9' {
			run = 0
		} else if run > safeDigits {
			return true
		}
	}
	return false
}

// parseExactly is JSON.parse with the rule for Go's integers. json.Marshal has checked the text.
func (m *VM) parseExactly(tokens *json.Decoder) (js.Val, *fault) {
	inner := m.inner
	token, _ := tokens.Token()
	switch token := token.(type) {
	case json.Number:
		if n, isInteger := new(big.Int).SetString(string(token), 10); isInteger && n.BitLen() > 53 {
			return m.largeInteger(n)
		}
		f, _ := strconv.ParseFloat(string(token), 64)
		return js.Number(f), nil
	case json.Delim:
		inner.Enter()
		defer inner.Leave()
		o := inner.NewObject()
		if token == '[' {
			o = inner.NewArray()
		}
		for n, mark := 0, inner.Mark(); tokens.More(); n++ {
			name := strconv.Itoa(n)
			if token == '{' {
				key, _ := tokens.Token()
				name, _ = key.(string)
			}
			v, f := m.parseExactly(tokens)
			if f != nil {
				return v, f.under(name)
			}
			inner.CreateData(o, m.key(name), v)
			inner.Step(mark)
		}
		_, _ = tokens.Token()
		return o, nil
	}
	return m.convert(token, ""), nil
}
