export CGO_ENABLED := 0
LINT_VERSION := 2.12.2
LINT := build/tools/lint-$(LINT_VERSION)/bin/golangci-lint
APIDIFF_VERSION := v0.0.0-20261121134650-e1094eeca1b5
APIDIFF := build/tools/$(APIDIFF_VERSION)/apidiff
MODULE := github.com/kerfgraph/kerf
SERVERS := build/tools/servers/bin
ASSEMBLY := ./internal/vbyte ./internal/rating ./internal/tokens ./semiext/internal/lookup ./semiext/internal/ranksort
# The packages that have files for some systems only.
BY_SYSTEM := ./extmem ./bench/internal/system ./internal/cli/lean/... ./internal/process $(ASSEMBLY)
# PYTHON must have NetworKit for bench-generators and bench-communities.
PYTHON ?= python3
FUZZED := ./diskgraph/formats/graphread ./diskgraph/formats/network ./diskgraph/formats/mesh
FUZZ_TIME ?= 2m
# The tests of parallel code that are quick enough for the race detector.
RACE_TESTS := TextIDs|Binary|Cluster|WideWaves|Contraction|Refine|Evolve|(Strong|Constraints|Streamed)OnAnyThreads|TimeLimit

# The tools of the Python package, and the libraries whose graphs it takes.
PYTHON_TOOLS := build/tools/python/bin
PYTEST := KERF_COMMAND=$(abspath kerf) PYTHONPATH=$(abspath python) $(PYTHON_TOOLS)/pytest -q

.PHONY: wheel test-python lint-python bench-python
.PHONY: build dist api check-api test test-browser test-install test-faults test-purego test-invariants test-race test-cluster fuzz lint bench bench-peers bench-cluster bench-generators bench-communities bench-billion bench-problems bench-growth

build:
	go build -o kerf ./cmd/kerf

dist:
	go run ./internal/dist

wheel:
	$(PYTHON) python/backend/kerf_build.py dist

# The slowest packages start first.
test:
	go test ./internal/cli ./algorithms/partition ./...

# A failure of every write of the commands, of which test takes a sample.
test-faults:
	go test ./internal/cli -run EveryFailedWrite -fault-gap 0

# The Go twins of the assembly, and the readers on them.
test-purego:
	go test -tags purego $(ASSEMBLY) ./diskgraph ./diskgraph/formats/graphread

# Each phase of refinement, and each contraction, checks its result.
test-invariants:
	go test -tags invariants -skip 'OnAnyThreads|Resume|Failures|TinyGraphs' ./algorithms/partition ./algorithms/internal/multilevel

test-race: export CGO_ENABLED = 1
test-race: export GORACE = atexit_sleep_ms=0
test-race:
	go test -race ./internal/parallel ./extmem ./diskgraph
	go test -race -run '$(RACE_TESTS)' ./diskgraph/formats/graphread ./semiext ./algorithms/partition ./algorithms/internal/...
	go test -race -run 'Threads$$|EveryWay|EveryEffortAndMode' $(addprefix ./algorithms/,mis mincut hypergraph dag edgepart layout community separator ordering)

# It needs chromium on the path.
test-browser:
	go test -tags browser -run InABrowser ./algorithms/report

# Each package's fuzz test logs the names of its parsers, and each of those gets FUZZ_TIME.
fuzz:
	for package in $(FUZZED); do \
		for format in $$(go test $$package -run ^Fuzz -v | sed -n 's/.*targets: //p'); do \
			echo "$$format"; \
			KERF_FUZZ_FORMAT=$$format go test $$package -run '^$$' -fuzz ^Fuzz -fuzztime $(FUZZ_TIME) -fuzzminimizetime 2s || exit 1; \
		done; \
	done

test-python: build $(PYTHON_TOOLS)
	$(PYTEST)

$(PYTHON_TOOLS):
	micromamba create -y -q -p $(abspath $(dir $@)) -c conda-forge python=3.11 pip pytest ruff mypy \
		numpy scipy pandas pyarrow polars networkx python-igraph meshio ipython pymetis

test-install: $(PYTHON_TOOLS)
	PATH="$(abspath $(PYTHON_TOOLS)):$$PATH" .ci/install

test-cluster: $(SERVERS)
	PATH="$(abspath $(SERVERS)):$$PATH" go test -tags cluster -timeout 15m ./cluster

# Temporal's server and an S3 server, unless they are on the path.
$(SERVERS):
	if command -v temporal && command -v weed; then mkdir -p $@; else micromamba create -y -q -p $(abspath $(dir $@)) -c conda-forge temporalio-cli seaweedfs; fi

lint: $(LINT) check-api lint-python
	go vet ./...
	GOOS=darwin GOARCH=arm64 go vet $(BY_SYSTEM)
	GOOS=windows go vet $(BY_SYSTEM)
	$(LINT) run

lint-python: $(PYTHON_TOOLS)
	$(PYTHON_TOOLS)/ruff check
	$(PYTHON_TOOLS)/ruff format --check
	$(PYTHON_TOOLS)/mypy

$(LINT):
	micromamba create -y -q -p $(abspath $(dir $@)..) -c conda-forge golangci-lint=$(LINT_VERSION)

# apidiff lists what breaks, but succeeds all the same.
check-api: $(APIDIFF)
	broken=$$($(APIDIFF) -m -incompatible api/go.export $(MODULE) 2>/dev/null) && echo "$$broken" | go run ./internal/changelog/check

api: check-api build $(PYTHON_TOOLS)
	KERF_RECORD=1 $(PYTEST) -k recorded_interface
	GOFLAGS=-trimpath $(APIDIFF) -m -w api/go.export $(MODULE)
	go test ./internal/cli -run FlagsAndKeys -record
	go test ./capi -run RecordedInterface -record

$(APIDIFF):
	GOBIN=$(abspath $(dir $@)) go install golang.org/x/exp/cmd/apidiff@$(APIDIFF_VERSION)

bench:
	go test -run '^$$' -bench . ./bench

bench-peers:
	go run ./bench peers hubs efforts constraints reading large-k stream nights

bench-python: build $(PYTHON_TOOLS)
	KERF_COMMAND=$(abspath kerf) PYTHONPATH=python $(PYTHON_TOOLS)/python bench/python_call.py

bench-generators:
	go run ./bench -python $(PYTHON) generators

bench-communities:
	go run ./bench -python $(PYTHON) communities billion-communities

bench-problems:
	go run ./bench scaling draw billion-edges billion-mincut billion-mis billion-report

bench-growth:
	go run ./bench growth

bench-billion:
	go run ./bench billion ten-billion awkward names external store job

bench-cluster: $(SERVERS)
	PATH="$(abspath $(SERVERS)):$$PATH" go run ./bench cluster requests workers

include capi/libs.mk
