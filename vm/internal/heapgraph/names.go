package heapgraph

import (
	"cmp"
	"fmt"

	"github.com/headroom/headroom/internal/region"
	"github.com/headroom/headroom/internal/schema"
	"github.com/headroom/headroom/internal/storage"
	"github.com/headroom/headroom/models"
	"github.com/headroom/headroom/vm/internal/js"
	"github.com/headroom/headroom/vm/internal/numconv"
)

const (
	// longestText is where V8 too cuts the name of a string.
	longestText = 1024
	longestName = 200
	// mostPrototypes bounds the search for a constructor, since each of many objects may have a long chain.
	mostPrototypes = 64
)

// A namer names things by their data properties alone.
type namer struct {
	view    *js.View
	heap    *storage.Heap
	byShape map[region.Index]string
}

func newNamer(view *js.View) namer { return namer{view, view.Heap(), map[region.Index]string{}} }

// text returns the start of a string, or "" for any other value.
func (n *namer) text(v Value, longest int) string {
	if !storage.IsString(v) {
		return ""
	}
	return n.view.Excerpt(v, longest)
}

func (n *namer) own(o Value, key js.Const) Value {
	p, _ := n.heap.Own(o, n.view.Const(key))
	return p.Value
}

func (n *namer) functionName(f Value) string {
	name := n.text(n.own(f, js.NameName), longestName)
	if code := n.heap.Internal(f, schema.CodeSlot); name == "" && code.IsRef() {
		return n.codeName(region.IndexOf(code))
	}
	return name
}

func (n *namer) codeName(i region.Index) string {
	return n.text(n.heap.Slot(i, schema.CodeName), longestName)
}

func (n *namer) callName(call js.Activation) string {
	file := n.text(n.view.Bytecode(call.Code).File, longestName)
	return fmt.Sprintf("%s at %s:%d", cmp.Or(n.codeName(call.Code), "anonymous")+"()", file, n.view.Line(call.Code, call.Instruction))
}

func prototypeIn(shape schema.Shape) Value {
	if shape.Parents == 0 {
		return models.Null
	}
	return shape.Entries[0].Value
}

// constructorName returns the name for the objects of a shape.
func (n *namer) constructorName(shape region.Index) string {
	name, known := n.byShape[shape]
	if !known {
		name = n.findConstructor(n.heap.Shape(shape))
		n.byShape[shape] = name
	}
	return name
}

func (n *namer) findConstructor(shape schema.Shape) string {
	switch shape.Class {
	case js.ClassFunction:
		return "Function"
	case js.ClassProxy, js.ClassProxyFunction, js.ClassProxyConstructor:
		return "Proxy"
	case js.ClassArguments, js.ClassMappedArguments:
		return "Arguments"
	}
	for range mostPrototypes {
		prototype := prototypeIn(shape)
		if prototype.Type() != models.TypeObject {
			break
		}
		if constructor := n.own(prototype, js.NameConstructor); n.heap.Is(constructor, js.ClassFunction) {
			if name := n.functionName(constructor); name != "" {
				return name
			}
		}
		if tag := n.text(n.own(prototype, js.SymbolToStringTag), longestName); tag != "" {
			return tag
		}
		next, _ := n.heap.ObjectAt(n.heap.Current(prototype))
		shape = n.heap.Shape(next)
	}
	return "Object"
}

// keyName spells the key of a property.
func (n *namer) keyName(key Value) string {
	switch key.Type() {
	case models.TypeSymbol:
		return "<symbol " + n.text(n.heap.Slot(region.IndexOf(key), 0), longestName) + ">"
	case models.TypeMicroscope: // a private name
		return n.text(n.heap.Slot(region.IndexOf(key), 0), longestName)
	case models.TypeInt, models.TypeDouble:
		return string(numconv.Append(nil, n.heap.Float(key)))
	}
	return n.text(key, longestText)
}

// describe returns the type and the name of v, which has its state at head i.
// Names that begin with "system / " are those that DevTools knows, or are like them.
func (n *namer) describe(v Value, i region.Index) (nodeType, string) {
	switch kind := n.heap.Kind(i); {
	case kind.Type() == models.TypeObject:
		return n.describeObject(v, i)
	case kind.Type() == models.TypeString:
		return stringNode, n.text(v, longestText)
	case kind.Type() == models.TypeDouble:
		return numberNode, "heap number"
	case kind == region.BigInt:
		return bigintNode, "bigint"
	case kind == region.Symbol:
		return symbolNode, "Symbol(" + n.text(n.heap.Slot(i, 0), longestName) + ")"
	case kind == region.Code:
		return codeNode, cmp.Or(n.codeName(i), "(anonymous)")
	case kind == region.Shape:
		return shapeNode, "system / Map"
	case kind == region.Elements, kind == region.Sparse:
		return arrayNode, "(object elements)"
	case kind == region.Dictionary:
		return arrayNode, "(dictionary)"
	case kind.Type() == models.TypeMicroscope:
		return hiddenNode, "system / record"
	case kind == region.Destructible:
		return hiddenNode, "system / host data"
	default:
		return hiddenNode, "system / " + kind.String()
	}
}

// regExpSource is the internal slot of a RegExp that has its pattern.
const regExpSource = 1

func (n *namer) describeObject(o Value, i region.Index) (nodeType, string) {
	shape, slots := n.heap.ObjectAt(i)
	switch class := n.heap.Header(shape).Class; {
	case o == n.view.Global():
		return objectNode, "global"
	case class == js.ClassFunction:
		return closureNode, n.functionName(o)
	case class == js.ClassRegExp:
		return regexpNode, "/" + n.text(slots[regExpSource], longestName) + "/"
	}
	return objectNode, n.constructorName(shape)
}

// slotNames returns the names of the first internal slots of a class.
func slotNames(class js.Class) []string {
	switch {
	case class == js.ClassFunction:
		return []string{"code", "context", "home object"}
	case class >= js.ClassBoolean && class <= js.ClassBigInt:
		return []string{"value"}
	case class >= js.ClassProxy && class <= js.ClassProxyConstructor:
		return []string{js.ProxyTarget: "target", js.ProxyHandler: "handler"}
	case class >= js.ClassInt8Array, class == js.ClassDataView:
		return []string{js.ViewBuffer: "buffer"}
	case class == js.ClassLive, class == js.ClassLiveList:
		return []string{"Go value", "whole", "bound methods"}
	case class >= js.ClassArrayIterator && class <= js.ClassSetIterator:
		return []string{"iterated"}
	}
	switch class {
	case js.ClassArrayBuffer:
		return []string{js.BufferData: "backing_store"}
	case js.ClassIteratorHelper:
		return []string{"kind", "phase", "iterated", "next method"}
	case js.ClassIteratorWrapper:
		return []string{"iterated", "next method"}
	case js.ClassDisposableStack, js.ClassAsyncDisposableStack:
		return []string{"resources"}
	case js.ClassMappedArguments:
		return []string{"context"}
	case js.ClassRegExp:
		return []string{"program", "source"}
	case js.ClassMap, js.ClassSet, js.ClassWeakMap, js.ClassWeakSet:
		return []string{"table"}
	case js.ClassWeakRef:
		return []string{"weak reference", "kept for this job"}
	case js.ClassFinalizationRegistry:
		return []string{"tokens", "cells", "callback"}
	case js.ClassPromise:
		return []string{"flags", "result", "reactions", "last reaction"}
	case js.ClassGenerator, js.ClassAsyncGenerator:
		return []string{"suspended call"}
	}
	return nil
}
