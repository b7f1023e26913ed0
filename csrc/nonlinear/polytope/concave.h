/* The vertices of a polytope with the least sum of concave curves, one per variable.
 *
 * Falk and Soland's branch and bound (1969) over boxes, each with the chords of the curves as its
 * costs. A box only sets those costs, and never cuts the polytope, so every linear program ends at
 * a vertex. The box is split at one that the chords have underrated. Any other vertex has a 0
 * where this one has not, so a ranking goes on with a face for each such column. */
#ifndef DOPT_NONLINEAR_POLYTOPE_CONCAVE_H
#define DOPT_NONLINEAR_POLYTOPE_CONCAVE_H

#include "base/driver.h"
#include "nonlinear/concave/curves.h"
#include "nonlinear/polytope/walk.h"

/* A plan holds the bits of doubles. `box` is the least values and then the greatest. */
void dopt_polytope_search(dopt_walk *walk, const dopt_curves *curves, const double *box,
                          const dopt_request *request, int64_t *nodes);

#endif
