package jsondata

import (
	"encoding/base64"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/headroom/headroom/internal/plain"
	"github.com/headroom/headroom/internal/schema"
)

// Append appends the compact JSON of a value on a walk. A blob is its base64, as in encoding/json.
func Append(text []byte, walk *plain.Walk, v Value) ([]byte, error) {
	p := &printer{writer: writer{text: text}}
	err := walk.Copy(p, v)
	return p.text, err
}

// A printer is a plain.Sink that keeps all its text.
type printer struct {
	writer
	closers []byte
	// follows is set when the next key or value needs a comma before it.
	follows bool
}

func (p *printer) start() {
	if p.follows {
		p.text = append(p.text, ',')
	}
	p.follows = true
}

func (p *printer) put(text string) error {
	p.start()
	p.text = append(p.text, text...)
	return nil
}

func (p *printer) begin(opener string, closer byte) error {
	err := p.put(opener)
	p.closers, p.follows = append(p.closers, closer), false
	return err
}

func (p *printer) BeginArray() error  { return p.begin("[", ']') }
func (p *printer) BeginObject() error { return p.begin("{", '}') }

func (p *printer) End() error {
	last := len(p.closers) - 1
	p.text, p.closers, p.follows = append(p.text, p.closers[last]), p.closers[:last], true
	return nil
}

func (p *printer) Key(text []byte) (bool, error) {
	err := p.Text(text)
	p.text, p.follows = append(p.text, ':'), false
	return false, err
}

func (p *printer) Null() error             { return p.put("null") }
func (p *printer) Bool(b bool) error       { return p.put(strconv.FormatBool(b)) }
func (p *printer) BigInt(n *big.Int) error { return p.put(n.String()) }
func (p *printer) Blob(data []byte) error {
	return p.put(`"` + base64.StdEncoding.EncodeToString(data) + `"`)
}

func (p *printer) Float(f float64) error {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return fmt.Errorf("%w: JSON cannot express %v", schema.ErrType, f)
	}
	p.start()
	return p.double(f)
}

func (p *printer) Text(text []byte) error {
	p.start()
	if err := p.quote(text); err != nil {
		return fmt.Errorf("%w: the text %w", schema.ErrType, err)
	}
	return nil
}
