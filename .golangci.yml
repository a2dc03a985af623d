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
        - (github.com/kerfgraph/kerf/internal/diskgraph.Graph).Close
        - (*github.com/kerfgraph/kerf/internal/diskgraph.CSR).Close
        - (*github.com/kerfgraph/kerf.Graph).Close
    depguard:
      # Imports point downward. Each rule keeps a layer from all files but its own and those above.
      rules:
        fixture:
          files: ["!$test", "!**/kerneltest/*.go"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/fixture, desc: it is for tests}, {pkg: github.com/kerfgraph/kerf/internal/algorithms/internal/kerneltest, desc: it is for tests}]
        cli:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/cli, desc: it is above}, {pkg: github.com/kerfgraph/kerf/bench, desc: it is above}]
        public:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/store, desc: it is above}, {pkg: github.com/kerfgraph/kerf/cluster, desc: it is above}]
        cluster:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/cluster, desc: it is above}, {pkg: github.com/kerfgraph/kerf/internal/diskgraph/store, desc: it is above}]
        kerf:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go"]
          deny: [{pkg: github.com/kerfgraph/kerf$, desc: it is above}]
        handle:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/handle, desc: it is above}]
        algorithms:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**", "!${config-path}/internal/algorithms/*/*.go"]
          list-mode: lax
          allow: [github.com/kerfgraph/kerf/internal/algorithms/internal]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/algorithms, desc: it is above}]
        semiext:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/island/**", "!${config-path}/internal/semiext/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/semiext, desc: it is above}, {pkg: github.com/kerfgraph/kerf/internal/island, desc: it is above}]
        formats:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/island/**", "!${config-path}/internal/semiext/**", "!${config-path}/internal/diskgraph/formats/**", "!${config-path}/internal/diskgraph/store/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/diskgraph/formats, desc: it is above}]
        parsers:
          files: ["!$test", "${config-path}/internal/diskgraph/formats/*/*.go"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/diskgraph/formats$, desc: it is above}, {pkg: github.com/kerfgraph/kerf/internal/diskgraph$, desc: a parser knows no graphs}]
        diskgraph:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/island/**", "!${config-path}/internal/semiext/**", "!${config-path}/internal/diskgraph/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/diskgraph, desc: it is above}]
        extmem:
          files: ["!$test", "!${config-path}/cmd/**", "!${config-path}/internal/cli/**", "!${config-path}/bench/**", "!${config-path}/internal/dist/**", "!${config-path}/internal/fixture/**", "!${config-path}/store/**", "!${config-path}/cluster/**", "!${config-path}/internal/cluster/**", "!${config-path}/*.go", "!${config-path}/internal/handle/**", "!${config-path}/internal/algorithms/**", "!${config-path}/internal/island/**", "!${config-path}/internal/semiext/**", "!${config-path}/internal/diskgraph/**", "!${config-path}/internal/extmem/**"]
          deny: [{pkg: github.com/kerfgraph/kerf/internal/extmem, desc: it is above}]

issues:
  max-same-issues: 0

formatters:
  enable: [gofmt]
