package intl

import (
	"github.com/headroom/headroom/vm/internal/builtins/locales"
	"github.com/headroom/headroom/vm/internal/intl/cldr"
	"github.com/headroom/headroom/vm/internal/intl/phrase"
	"github.com/headroom/headroom/vm/internal/js"
)

type listSettings struct{ Locale, Data, Type, Style string }

var listFormats = service[listSettings, *phrase.List]{
	prototype: locales.ListFormatPrototype, available: cldr.HasLocale, read: readListFormat,
	compile: func(s listSettings) *phrase.List { return phrase.NewList(s.Data, s.Type, s.Style) },
}

func readListFormat(vm *js.VM, list, given js.Val) listSettings {
	requested, o := requestedLocales(vm, list), strictOptions(vm, given)
	o.skipMatcher()
	m := matchLocale(vm, requested, cldr.HasLocale)
	return listSettings{m.locale(), m.data, o.choice("type", "conjunction", "conjunction", "disjunction", "unit"), o.style()}
}

// listItems is StringListFromIterable. The list is an array, so that it is in the budget.
func listItems(vm *js.VM, iterable js.Val) js.Val {
	items := vm.NewArray()
	if iterable != js.Undefined {
		vm.Iterate(iterable, func(v js.Val) bool {
			if !v.IsString() {
				vm.ThrowTypeError("%s is not a string", v)
			}
			vm.Push(items, v)
			return true
		})
	}
	return items
}

// walkList is CreatePartsFromList. It calls add with each item and the literal before it, and last with the literal at the end and undefined.
func walkList(vm *js.VM, words *phrase.List, items js.Val, add func(literal string, item js.Val)) {
	const telling = 4 // bytes of an item that can change the word before it
	count, mark := int(vm.ArrayLen(items)), vm.Mark()
	for n := range count {
		item := vm.Item(items, int64(n))
		text := vm.Bytes(item)
		add(words.Before(n, count, string(text[:min(len(text), telling)])), item)
		vm.Step(mark)
	}
	add(words.Before(count, count, ""), js.Undefined)
}

func listFormatMethods() methods {
	return listFormats.methods(func(r record, this *instance[listSettings, *phrase.List]) {
		r.text("locale", this.settings.Locale).text("type", this.settings.Type).text("style", this.settings.Style)
	}, methods{
		"format": func(vm *js.VM, c js.Call) js.Val {
			words, items := listFormats.this(vm, c).compiled, listItems(vm, c.Arg(0))
			text := vm.NewText()
			walkList(vm, words, items, func(literal string, item js.Val) {
				if text.AddString(literal); item != js.Undefined {
					text.Add(item)
				}
			})
			return text.Finish()
		},
		"formatToParts": func(vm *js.VM, c js.Call) js.Val {
			words, items, parts := listFormats.this(vm, c).compiled, listItems(vm, c.Arg(0)), vm.NewArray()
			walkList(vm, words, items, func(literal string, item js.Val) {
				if literal != "" {
					vm.Push(parts, newRecord(vm).text("type", cldr.Literal).text("value", literal).object)
				}
				if item != js.Undefined {
					vm.Push(parts, newRecord(vm).text("type", "element").value("value", item).object)
				}
			})
			return parts
		},
	})
}
