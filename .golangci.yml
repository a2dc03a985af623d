version: "2"

run:
  build-tags: [browser, cluster]

linters:
  default: standard
  enable: [depguard, errorlint, gocritic, misspell, nolintlint, revive, unconvert]
  settings:
    errcheck:
      # A deferred Close is of something that was only read, or is being discarded.
      exclude-functions:
        - (github.com/kerfgraph/kerf/diskgraph.Graph).Close
        - (*github.com/kerfgraph/kerf/diskgraph.CSR).Close
        - (*github.com/kerfgraph/kerf.Graph).Close
    depguard:
      # Imports point downward: each layer denies those above it.
      rules:
        product:
          files: ["!$test"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/fixture, desc: it is for tests}]
        bench:
          files: ["**/bench/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
        cluster:
          files: ["**/cluster/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
        front:
          files: ["${config-path}/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/diskgraph/store, desc: it links Pebble}
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
        algorithms:
          files: ["**/algorithms/*/*.go", "**/internal/island/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
        engines:
          files: ["**/algorithms/internal/**", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/partition, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/generate, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/renumber, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/shard, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/community, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/separator, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/ordering, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/mapping, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/territory, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/mis, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/mincut, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/hypergraph, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/dag, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/edgepart, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/layout, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms/report, desc: it is above}
        semiext:
          files: ["**/internal/semiext/**", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms, desc: it is above}
        formats:
          files: ["**/diskgraph/formats/*.go", "**/diskgraph/store/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/internal/semiext, desc: it is above}
        diskgraph:
          files: ["**/diskgraph/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/internal/semiext, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/diskgraph/formats, desc: it is above}
        extmem:
          files: ["**/extmem/*.go", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/internal/semiext, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/diskgraph, desc: it is above}
        leaves:
          files: ["${config-path}/internal/**", "!**/internal/cli/**", "!**/internal/fixture/**", "!**/internal/dist/**", "!**/internal/semiext/**", "!**/internal/island/**", "!$test"]
          deny:
            - {pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf$, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/algorithms, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/internal/semiext, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/diskgraph, desc: it is above}
            - {pkg: github.com/kerfgraph/kerf/extmem, desc: it is above}

issues:
  max-same-issues: 0

formatters:
  enable: [gofmt]
