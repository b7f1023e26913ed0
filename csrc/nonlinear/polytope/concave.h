/* Separable concave minimisation over a polytope, by Falk and Soland's branch and bound (1969).
 *
 * A node is a box, and the curves' chords across it are its linear costs. The box only sets those
 * costs and never cuts the polytope, so every linear program ends at a vertex. The box is split at
 * a vertex that the chords have underestimated. Any other vertex is 0 in some column where this one
 * is positive, so a ranking goes on with one face for each such column. */
#ifndef DOPT_NONLINEAR_POLYTOPE_CONCAVE_H
#define DOPT_NONLINEAR_POLYTOPE_CONCAVE_H

#include "base/driver.h"
#include "nonlinear/concave/curves.h"
#include "nonlinear/polytope/walk.h"

/* A plan holds the bits of doubles. `box` is the least values and then the greatest. */
void dopt_polytope_search(dopt_walk *walk, const dopt_curves *curves, const double *box,
                          const dopt_request *request, int64_t *nodes);

#endif
