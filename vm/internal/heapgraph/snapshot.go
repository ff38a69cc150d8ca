package heapgraph

import (
	"bufio"
	"fmt"
	"io"
	"strconv"
	"unicode/utf16"

	"github.com/headroom/headroom/vm/internal/chars"
)

// snapshotStart describes the fields. DevTools reads a file as it arrives, so the sections must keep V8's order.
const snapshotStart = `{"snapshot":{"meta":{` +
	`"node_fields":["type","name","id","self_size","edge_count","trace_node_id","detachedness"],` +
	`"node_types":[["hidden","array","string","object","code","closure","regexp","number","native","synthetic",` +
	`"concatenated string","sliced string","symbol","bigint","object shape","wasm object"],"string","number","number","number","number","number"],` +
	`"edge_fields":["type","name_or_index","to_node"],` +
	`"edge_types":[["context","element","property","internal","hidden","shortcut","weak"],"string_or_number","node"],` +
	`"trace_function_info_fields":["function_id","name","script_name","script_id","line","column"],` +
	`"trace_node_fields":["id","function_info_index","count","size","children"],` +
	`"sample_fields":["timestamp_us","last_assigned_id"],` +
	`"location_fields":["object_index","script_id","line","column"]},` +
	`"node_count":%d,"edge_count":%d,"trace_function_count":0},` + "\n"

const nodeFields = 7

// snapshotID is odd, as for V8's own objects, and stays the same while a head lives. The root has 1.
func (g *Graph) snapshotID(n nodeID) int64 {
	if n == 0 {
		return 1
	}
	return 2*int64(g.nodes[n].head) + 1
}

// WriteSnapshot writes the graph as a .heapsnapshot file.
func (g *Graph) WriteSnapshot(w io.Writer) error {
	out := &rowWriter{Writer: bufio.NewWriterSize(w, 64<<10)}
	edges := len(g.edges)
	for _, late := range g.late {
		edges += len(late)
	}
	fmt.Fprintf(out, snapshotStart, len(g.nodes), edges)
	out.begin(`"nodes":[`)
	for id := range nodeID(len(g.nodes)) {
		n := &g.nodes[id]
		out.numbers(int64(n.nodeType), int64(n.name), g.snapshotID(id), n.size, int64(len(g.earlyEdges(id))+len(g.late[id])), 0, 0)
	}
	// An array that is being pushed to is in a register too, which must not take its size from its owner.
	lasting := g.search(g.allOrigins(0), false)
	out.begin("],\n\"edges\":[")
	for id := range nodeID(len(g.nodes)) {
		for e := range g.edgesOf(id) {
			if e.edgeType == incidentalEdge && lasting[e.to].reached {
				e.edgeType = weakEdge
			} else if e.edgeType > weakEdge {
				e.edgeType = internalEdge
			}
			out.numbers(int64(e.edgeType), int64(e.name), nodeFields*int64(e.to))
		}
	}
	out.begin("],\n\"trace_function_infos\":[],\n\"trace_tree\":[],\n\"samples\":[],\n\"locations\":[],\n\"strings\":[")
	for _, text := range g.strings {
		out.end(appendQuoted(out.row(), text))
	}
	out.begin("]}\n")
	return out.Flush()
}

// A rowWriter writes the rows of JSON arrays. Flush reports any error.
type rowWriter struct {
	*bufio.Writer
	hasRows bool
}

func (w *rowWriter) begin(text string) {
	_, _ = w.WriteString(text)
	w.hasRows = false
}

func (w *rowWriter) row() []byte {
	if w.hasRows {
		return append(w.AvailableBuffer(), ',')
	}
	w.hasRows = true
	return w.AvailableBuffer()
}

func (w *rowWriter) end(row []byte) { _, _ = w.Write(append(row, '\n')) }

func (w *rowWriter) numbers(numbers ...int64) {
	row := w.row()
	for _, n := range numbers {
		row = append(strconv.AppendInt(row, n, 10), ',')
	}
	w.end(row[:len(row)-1])
}

// appendQuoted appends WTF-8 as a JSON string. Like V8's it is all ASCII, which keeps lone surrogates.
func appendQuoted(dst []byte, text string) []byte {
	const escape = `\u%04x`
	dst = append(dst, '"')
	for len(text) > 0 {
		r, size := chars.Decode(text)
		switch text = text[size:]; {
		case r == '"', r == '\\':
			dst = append(dst, '\\', byte(r))
		case r >= ' ' && r <= '~':
			dst = append(dst, byte(r))
		case r > 0xffff:
			high, low := utf16.EncodeRune(r)
			dst = fmt.Appendf(dst, escape+escape, high, low)
		default:
			dst = fmt.Appendf(dst, escape, r)
		}
	}
	return append(dst, '"')
}
