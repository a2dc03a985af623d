package vbyte

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
)

func randomValues(r *rand.Rand) []uint32 {
	values := make([]uint32, r.IntN(200))
	least, spread := r.IntN(33), 1+r.IntN(33)
	for i := range values {
		values[i] = r.Uint32() >> (least + r.IntN(spread))
	}
	return values
}

func padded(b []byte) []byte { return slices.Grow(slices.Clone(b), Slack) }

func TestRoundTrip(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		values, previous := randomValues(r), r.Uint32()
		stream := padded(append(Append(Append(nil, values), Gaps(nil, values, previous)), 42))
		got := make([]uint32, len(values), len(values)+Slack)
		rest, ok := Decode(got, stream)
		if !ok || !slices.Equal(got, values) {
			t.Fatalf("plain: got %v, want %v", got, values)
		}
		clear(got)
		rest, largest, ok := DecodeGaps(got, rest, previous)
		if !ok || !slices.Equal(got, values) || !bytes.Equal(rest, []byte{42}) {
			t.Fatalf("gaps: got %v, want %v", got, values)
		}
		if want := slices.Max(append(values, 0)); largest != want {
			t.Fatalf("largest is %d, want %d", largest, want)
		}
	}
}

func TestVectorAgreesWithPortable(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 2))
	for range 3000 {
		values, table := randomValues(r), &tables[1+r.IntN(2)]
		if r.IntN(3) == 0 {
			table = &tables[0]
			for i := range values {
				values[i] &= 1<<24 - 1
			}
		}
		groups := len(values) / 4
		codes, wantCodes := make([]byte, groups), make([]byte, groups)
		data, wantData := make([]byte, 16*groups+Slack), make([]byte, 16*groups+Slack)
		used, want := pack(table, codes, data, values), packPortable(table, wantCodes, wantData, values)
		if used != want || !bytes.Equal(codes, wantCodes) || !bytes.Equal(data[:used], wantData[:used]) {
			t.Fatalf("pack differs on %v", values)
		}
		a, b := make([]uint32, 4*groups), make([]uint32, 4*groups)
		if unpack(table, codes, data[:used], a) != unpackPortable(table, codes, data[:used], b) || !slices.Equal(a, b) {
			t.Fatalf("unpack differs on %v", values)
		}
		usedA, mostA := unpackGaps(table, codes, data[:used], a, 7)
		usedB, mostB := unpackGapsPortable(table, codes, data[:used], b, 7)
		if usedA != usedB || mostA != mostB || !slices.Equal(a, b) {
			t.Fatalf("unpackGaps differs on %v", values)
		}
		subtract(a, values[:len(a)], 7)
		if subtractPortable(b, values[:len(b)], 7); !slices.Equal(a, b) {
			t.Fatalf("subtract differs on %v", values)
		}
	}
}

func TestShortStreamIsRefused(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		values := randomValues(r)
		stream := Append(nil, values)
		out := make([]uint32, len(values), len(values)+Slack)
		for cut := range stream {
			_, plain := Decode(out, padded(stream[:cut]))
			_, _, gaps := DecodeGaps(out, padded(stream[:cut]), 0)
			if plain || gaps {
				t.Fatalf("accepted %d of %d bytes", cut, len(stream))
			}
		}
	}
}
