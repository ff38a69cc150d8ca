package web

import (
	"strings"

	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/weburl"
)

var (
	urlPrototype        = js.Intrinsic("URL.prototype")
	nameInput, nameBase = js.Name("input"), js.Name("base")
)

// The slots of a URL. It keeps only its serialisation, which is cut up at each use.
const (
	urlHref   = iota
	urlParams // its URLSearchParams, once that has been asked for
	// urlStale is true if the params have changed since the query was written. So adding many of them is linear.
	urlStale
	urlSlots
)

type urlSetter func(p weburl.Parser, u *weburl.URL, value string)

// urlParts are the attributes that are read from a URL record.
var urlParts = [...]struct {
	name string
	get  func(p weburl.Parser, u *weburl.URL) string
	set  urlSetter
}{
	{"origin", weburl.Parser.Origin, nil},
	{"protocol", func(_ weburl.Parser, u *weburl.URL) string { return u.Scheme + ":" }, weburl.Parser.SetProtocol},
	{"username", func(_ weburl.Parser, u *weburl.URL) string { return u.Username }, weburl.Parser.SetUsername},
	{"password", func(_ weburl.Parser, u *weburl.URL) string { return u.Password }, weburl.Parser.SetPassword},
	{"host", func(_ weburl.Parser, u *weburl.URL) string { return u.Host() }, weburl.Parser.SetHost},
	{"hostname", func(_ weburl.Parser, u *weburl.URL) string { return u.Hostname }, weburl.Parser.SetHostname},
	{"port", func(_ weburl.Parser, u *weburl.URL) string { return u.Port }, weburl.Parser.SetPort},
	{"pathname", func(_ weburl.Parser, u *weburl.URL) string { return u.Path }, weburl.Parser.SetPathname},
	{"search", func(_ weburl.Parser, u *weburl.URL) string { return unlessBare(u.Query) }, weburl.Parser.SetSearch},
	{"hash", func(_ weburl.Parser, u *weburl.URL) string { return unlessBare(u.Fragment) }, weburl.Parser.SetHash},
}

// unlessBare returns a query or a fragment, unless that is only its delimiter.
func unlessBare(part string) string {
	if len(part) == 1 {
		return ""
	}
	return part
}

func defineURL(b *js.Builder) {
	static, prototype := defineInterface(b, "URL", 1, constructURL)
	static.operation("parse", 1, parseOrNull).operation("canParse", 1, func(vm *js.VM, c js.Call) js.Val {
		input, base := urlArguments(vm, c)
		_, ok := parseURL(vm, input, base)
		return js.Bool(ok)
	})
	prototype.operation("toString", 0, getHref).attribute("href", getHref, setHref)
	for n := range urlParts {
		part := &urlParts[n]
		var setter js.Native
		if part.set != nil {
			setter = partSetter(part.set, part.name == "search")
		}
		if part.name == "hash" {
			prototype.attribute("searchParams", getSearchParams, nil)
		}
		prototype.attribute(part.name, func(vm *js.VM, c js.Call) js.Val {
			u := recordOf(vm, vm.This(c, js.ClassURL))
			return vm.String(part.get(parserOf(vm), &u))
		}, setter)
	}
	prototype.operation("toJSON", 0, getHref)
}

func parserOf(vm *js.VM) weburl.Parser { return weburl.Parser{Poll: vm.Poll} }

// urlTexts returns copies of two strings, of which the second may be undefined, if the VM can afford to parse them.
func urlTexts(vm *js.VM, a, b js.Val) (texts [2]string) {
	var scratch int64
	for n, s := range [...]js.Val{a, b} {
		if s != js.Undefined {
			texts[n] = vm.GoString(s)
			scratch += parserOf(vm).ScratchFor(texts[n])
		}
	}
	vm.Afford(scratch)
	return texts
}

func urlArguments(vm *js.VM, c js.Call) (input, base js.Val) {
	if input = toScalars(vm, c.Arg(0)); c.Arg(1) != js.Undefined {
		base = toScalars(vm, c.Arg(1))
	}
	return input, base
}

// parseURL is the API URL parser. The base may be undefined.
func parseURL(vm *js.VM, input, base js.Val) (weburl.URL, bool) {
	p, texts := parserOf(vm), urlTexts(vm, input, base)
	if base == js.Undefined {
		return p.Parse(texts[0], nil)
	}
	against, ok := p.Parse(texts[1], nil)
	if !ok {
		return against, false
	}
	return p.Parse(texts[0], &against)
}

// mustParseURL returns the serialisation of a URL.
func mustParseURL(vm *js.VM, input, base js.Val) js.Val {
	u, ok := parseURL(vm, input, base)
	if !ok {
		e := newCoded(vm, js.TypeErrorPrototype, "ERR_INVALID_URL", "Invalid URL")
		if vm.DefineData(e, vm.Key(nameInput), input, js.Plain); base != js.Undefined {
			vm.DefineData(e, vm.Key(nameBase), base, js.Plain)
		}
		vm.Throw(e)
	}
	return vm.String(u.String())
}

func constructURL(vm *js.VM, c js.Call) js.Val {
	o := vm.Instantiate(c, urlPrototype, js.ClassURL, urlSlots)
	input, base := urlArguments(vm, c)
	vm.SetSlot(o, urlHref, mustParseURL(vm, input, base))
	return o
}

func parseOrNull(vm *js.VM, c js.Call) js.Val {
	input, base := urlArguments(vm, c)
	u, ok := parseURL(vm, input, base)
	if !ok {
		return js.Null
	}
	o := vm.NewInstance(js.ClassURL, vm.Const(urlPrototype), urlSlots)
	vm.SetSlot(o, urlHref, vm.String(u.String()))
	return o
}

func getHref(vm *js.VM, c js.Call) js.Val { return hrefOf(vm, vm.This(c, js.ClassURL)) }

// hrefOf brings the query up to date.
func hrefOf(vm *js.VM, o js.Val) js.Val {
	if vm.Slot(o, urlStale) == js.True {
		u := weburl.Split(vm.GoString(vm.Slot(o, urlHref)))
		fragment, params := u.Fragment, paramsOf(vm, vm.Slot(o, urlParams))
		u.Query, u.Fragment = "", ""
		text := vm.NewText()
		if text.AddString(u.String()); params.count() > 0 {
			text.AddByte('?')
			params.serialise(text)
		}
		text.AddString(fragment)
		vm.SetSlot(o, urlHref, text.Finish())
		vm.SetSlot(o, urlStale, js.False)
	}
	return vm.Slot(o, urlHref)
}

func recordOf(vm *js.VM, o js.Val) weburl.URL { return weburl.Split(vm.GoString(hrefOf(vm, o))) }

func setHref(vm *js.VM, c js.Call) js.Val {
	o := vm.This(c, js.ClassURL)
	replaceHref(vm, o, mustParseURL(vm, toScalars(vm, c.Arg(0)), js.Undefined))
	return js.Undefined
}

// replaceHref changes a URL and its params together.
func replaceHref(vm *js.VM, o, href js.Val) {
	if params := vm.Slot(o, urlParams); params != js.Undefined {
		list := parseQueryOf(vm, href)
		vm.SetSlot(o, urlParams, params) // If the URL is in ROM, this is the write that may fail.
		vm.SetSlot(params, paramsList, list)
	}
	vm.SetSlot(o, urlHref, href)
	vm.SetSlot(o, urlStale, js.False)
}

func parseQueryOf(vm *js.VM, href js.Val) js.Val {
	return parseForm(vm, []byte(strings.TrimPrefix(weburl.Split(vm.GoString(href)).Query, "?")))
}

func partSetter(set urlSetter, changesQuery bool) js.Native {
	return func(vm *js.VM, c js.Call) js.Val {
		o := vm.This(c, js.ClassURL)
		value := toScalars(vm, c.Arg(0))
		texts := urlTexts(vm, hrefOf(vm, o), value)
		u := weburl.Split(texts[0])
		set(parserOf(vm), &u, texts[1])
		if href := vm.String(u.String()); changesQuery {
			replaceHref(vm, o, href)
		} else {
			vm.SetSlot(o, urlHref, href)
		}
		return js.Undefined
	}
}

func getSearchParams(vm *js.VM, c js.Call) js.Val {
	o := vm.This(c, js.ClassURL)
	if vm.Slot(o, urlParams) == js.Undefined {
		params := vm.NewInstance(js.ClassSearchParams, vm.Const(paramsPrototype), paramsSlots)
		vm.SetSlot(params, paramsList, parseQueryOf(vm, vm.Slot(o, urlHref)))
		vm.SetSlot(params, paramsURL, o)
		vm.SetSlot(o, urlParams, params)
	}
	return vm.Slot(o, urlParams)
}
