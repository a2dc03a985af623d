"""Prints the modularity and the seconds of NetworKit's PLM, without reading: METIS_FILE THREADS."""

import sys
import time

import networkit as nk


def main() -> None:
    nk.setNumberOfThreads(int(sys.argv[2]))
    graph = nk.graphio.METISGraphReader().read(sys.argv[1])
    start = time.perf_counter()
    plm = nk.community.PLM(graph)
    plm.run()
    seconds = time.perf_counter() - start
    print(nk.community.Modularity().getQuality(plm.getPartition(), graph), seconds)


main()
