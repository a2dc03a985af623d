package store

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/kerfgraph/kerf/diskgraph"
	"github.com/kerfgraph/kerf/diskgraph/formats"
	"github.com/kerfgraph/kerf/diskgraph/formats/graphwrite"
)

const (
	// A layer of up to batchSize vertices plus arcs goes through the log, with one sync. A
	// larger one is written as tables of tableBytes, which are ingested.
	batchSize  = 1 << 17
	tableBytes = 256 << 20
	// The space of a layer above reclaimBytes is given back at once.
	reclaimBytes = 16 << 20
	// incomingName is the directory of tables that are not yet ingested.
	incomingName = "incoming"
)

// commit makes next the manifest. That has the layers that stay, and gets one more unless top is nil.
func (d *database) commit(ctx context.Context, next manifest, top *layer, weight int64) error {
	dropped := d.Layers[len(next.Layers):]
	next.Last++
	next.Layers = slices.Clone(next.Layers)
	var t transaction = batch{d.NewBatch()}
	if top != nil && top.size() > batchSize {
		t = &ingestion{database: d, incoming: d.files.PathJoin(d.dir, incomingName)}
	}
	defer t.close()
	if len(dropped) > 0 {
		if err := errors.Join(t.deleteRange(pageKey(dropped[0].Number, 0), pageKey(next.Last, 0)), t.split()); err != nil {
			return err
		}
	}
	if top != nil {
		if err := d.putLayer(ctx, t, &next, *top, weight); err != nil {
			return err
		}
	}
	text, err := json.Marshal(next)
	err = errors.Join(err, t.set([]byte(manifestKey), text))
	if next.Batch != d.Batch {
		err = errors.Join(err, t.set(batchKey(next.Batch), nil))
	}
	if err = errors.Join(err, t.split(), ctx.Err()); err != nil {
		return err
	}
	if err := d.acknowledge(context.WithoutCancel(ctx), t, next); err != nil {
		return err
	}
	// A command is over before Pebble would give back the space by itself.
	if len(dropped) > 0 && dropped[0].Bytes > reclaimBytes {
		first := pageKey(dropped[0].Number, 0)
		last := pageKey(next.Last-1, math.MaxUint32)
		_ = d.breaker.call(func() error { return d.Compact(ctx, first, last, false) }) // the change is stored
	}
	return nil
}

// putLayer writes the pages of a layer, and adds it to a manifest.
func (d *database) putLayer(ctx context.Context, t transaction, m *manifest, l layer, weight int64) (err error) {
	info := l.Info()
	e := entry{Number: m.Last, Op: l.op, Weighted: l.weighted, Size: l.size(), Weight: weight, Vertices: info.Vertices, MaxDegree: info.MaxDegree}
	e.Bytes, err = d.putFile(ctx, &pager{to: t, layer: m.Last}, l.Graph)
	if err == nil && l.directions != nil {
		e.DirectionBytes, err = d.putFile(ctx, &pager{to: t, layer: m.Last, pages: directionsPage}, l.directions)
	}
	if err == nil {
		err = t.split()
	}
	if err != nil {
		return err
	}
	if len(m.Layers) == 0 {
		m.OnlyNumbers = !info.Texts
		m.VertexWeights = info.Constraints
	}
	if len(m.Layers) == 0 && info.Vertices == 0 {
		m.Respelled = ""
	}
	m.Layers = append(m.Layers, e)
	return nil
}

// putFile writes a graph to some pages, and returns its bytes.
func (d *database) putFile(ctx context.Context, pages *pager, g diskgraph.Graph) (int64, error) {
	w := bufio.NewWriterSize(pages, pageBytes)
	if _, err := graphwrite.Write(ctx, d.ws, w, g, formats.Kerf); err != nil {
		return 0, err
	}
	err := w.Flush()
	return pages.bytes, err
}

// acknowledge commits a transaction, and then has the marker say so.
func (d *database) acknowledge(ctx context.Context, t transaction, next manifest) error {
	if d.version < version { // an earlier release would misread what is about to be stored
		if err := writeMarker(d.files, d.dir, d.manifest); err != nil {
			return err
		}
		d.version = version
	}
	if err := stageMarker(d.files, d.dir, next); err != nil {
		return err
	}
	if err := d.breaker.call(func() error { return t.commit(ctx) }); err != nil {
		return fmt.Errorf("%w; the change is stored whole or not at all, and kerf store info tells which: there were %d changes before it", err, d.Calls)
	}
	d.manifest = next
	if err := publishMarker(d.files, d.dir); err != nil {
		return fmt.Errorf("the change is stored, so do not repeat it, but %s could not record that: %w", markerName, err)
	}
	return nil
}

// A pager cuts what it is given into the pages of a layer.
type pager struct {
	to    transaction
	layer uint64
	pages uint32
	bytes int64
}

func (p *pager) Write(data []byte) (int, error) {
	for page := range slices.Chunk(data, pageBytes) {
		if err := p.to.set(pageKey(p.layer, p.pages), page); err != nil {
			return 0, err
		}
		p.pages++
		p.bytes += int64(len(page))
	}
	return len(data), nil
}
