LINT_VERSION := v2.15.0
LINT := build/tools/$(LINT_VERSION)/golangci-lint
# PYTHON must have NetworKit for bench-generators.
PYTHON ?= python3
# The tests of parallel code that are quick enough for the race detector.
RACE_TESTS := TextIDs|Binary|Cluster|Contraction|Refine|Evolve|(Strong|Constraints)OnAnyThreads|TimeLimit

.PHONY: build test test-race lint bench bench-peers bench-generators bench-billion

build:
	go build -o kerf ./cmd/kerf

# The second line tests the Go twins of the assembly.
test:
	go test ./...
	go test -tags purego ./internal/... ./diskgraph/...

test-race:
	go test -race ./internal/parallel ./extmem ./diskgraph
	go test -race -run '$(RACE_TESTS)' ./diskgraph/formats ./semiext ./algorithms/partition ./algorithms/internal/...

lint: $(LINT)
	go vet ./...
	GOOS=darwin GOARCH=arm64 go vet ./...
	GOOS=windows go vet ./...
	$(LINT) run

$(LINT):
	GOBIN=$(abspath $(dir $@)) go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)

bench:
	go test -run '^$$' -bench . ./bench

bench-peers:
	go run ./bench peers efforts constraints reading large-k stream

bench-generators:
	go run ./bench -python $(PYTHON) generators

bench-billion:
	go run ./bench billion awkward names external store job
