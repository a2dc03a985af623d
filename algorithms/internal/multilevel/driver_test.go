package multilevel

import (
	"errors"
	"fmt"
	"strings"
	"testing"
)

// A loggedLevel writes each call to a log, and fails the one that is named.
type loggedLevel struct {
	log    *[]string
	failAt string
	depth  int
}

var errAsked = errors.New("it was asked to fail")

func (l *loggedLevel) call(name string) error {
	*l.log = append(*l.log, fmt.Sprint(name, l.depth))
	if l.failAt == fmt.Sprint(name, l.depth) {
		return errAsked
	}
	return nil
}

// Offers makes the finest level one on disk.
func (l *loggedLevel) Offers() Access {
	if l.depth == 0 {
		return Scans
	}
	return Scans | RandomAccess
}

func (l *loggedLevel) Coarsen() (*loggedLevel, error) {
	if l.depth == 2 {
		return nil, nil
	}
	return &loggedLevel{l.log, l.failAt, l.depth + 1}, l.call("coarsen")
}

func (l *loggedLevel) Project() error { return l.call("project") }
func (l *loggedLevel) Close()         { _ = l.call("close") }

func logged(name string) func(*loggedLevel) error {
	return func(l *loggedLevel) error { return l.call(name) }
}

func TestTheDriverRunsItsPhasesInOrder(t *testing.T) {
	plain := Driver[*loggedLevel]{
		Initial:  logged("initial"),
		Refiners: []Refiner[*loggedLevel]{{Scans, logged("jet")}, {RandomAccess, logged("fm")}, {Supersteps, logged("never")}},
	}
	skipping, cached := plain, plain
	skipping.Initial = func(*loggedLevel) error { return SkipRefiners }
	skipping.Extend = logged("split")
	cached.Wrappers = []Wrapper[*loggedLevel]{func(l *loggedLevel, solve func(*loggedLevel) error) error {
		if l.depth == 1 {
			return l.call("restore")
		}
		return solve(l)
	}}
	for _, c := range []struct {
		driver       Driver[*loggedLevel]
		failAt, want string
	}{
		{plain, "", "coarsen0 coarsen1 initial2 jet2 fm2 project2 close2 jet1 fm1 project1 close1 jet0"},
		{skipping, "", "coarsen0 coarsen1 project2 close2 split1 jet1 fm1 project1 close1 split0 jet0"},
		{cached, "", "coarsen0 restore1 project1 close1 jet0"},
		{plain, "coarsen1", "coarsen0 coarsen1 close2 close1"},
		{plain, "jet2", "coarsen0 coarsen1 initial2 jet2 close2 close1"},
	} {
		var log []string
		err := c.driver.Solve(&loggedLevel{log: &log, failAt: c.failAt})
		if got := strings.Join(log, " "); got != c.want || (err != nil) != (c.failAt != "") {
			t.Errorf("got %s (%v), want %s", got, err, c.want)
		}
	}
}
