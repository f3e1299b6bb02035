/* nauty's refinement on edge arrays, for peers.py, which compiles this and loads it with ctypes. */

#include "nausparse.h"

/* Group the edges by source, with a counting sort. NULL if memory runs out. */
sparsegraph *build(int n, size_t edges, const int *source, const int *target)
{
    sparsegraph *g = calloc(1, sizeof *g);
    if (!g)
        return NULL;
    SG_ALLOC(*g, n, edges, "build");
    g->nv = n;
    g->nde = edges;
    memset(g->d, 0, n * sizeof *g->d);
    for (size_t edge = 0; edge < edges; edge++)
        g->d[source[edge]]++;
    size_t end = 0;
    for (int node = 0; node < n; node++)
        g->v[node] = end += g->d[node];
    for (size_t edge = 0; edge < edges; edge++)
        g->e[--g->v[source[edge]]] = target[edge];
    return g;
}

/* Refine the partition with one class, write each node's class to labels, and free the graph.
   refine_sg counts the edges that leave a cell at their targets, which is the input rule.
   Returns the number of classes, or -1 if memory runs out. */
int refine_and_free(sparsegraph *g, int *labels)
{
    int n = g->nv, words = SETWORDSNEEDED(n), level = 1, cells = 1, code;
    nausparse_check(WORDSIZE, words, n, NAUTYVERSIONID);
    int *lab = malloc(n * sizeof *lab), *ptn = malloc(n * sizeof *ptn);
    set *active = calloc(words, sizeof *active);
    if (lab && ptn && active) {
        for (int place = 0; place < n; place++) {
            lab[place] = place;
            ptn[place] = place < n - 1 ? NAUTY_INFINITY : 0;
        }
        ADDELEMENT(active, 0);
        /* labels serves as nauty's scratch array first. */
        refine_sg((graph *)g, lab, ptn, level, &cells, labels, active, &code, words, n);
        for (int place = 0, label = 0; place < n; place++) {
            labels[lab[place]] = label;
            label += ptn[place] <= level;
        }
    } else {
        cells = -1;
    }
    free(lab);
    free(ptn);
    free(active);
    SG_FREE(*g);
    free(g);
    return cells;
}
