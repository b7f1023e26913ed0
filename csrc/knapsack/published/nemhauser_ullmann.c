#include "base/memory.h"
#include "knapsack/published/dynamic_programs.h"
#include "knapsack/published/layers.h"

void dopt_nemhauser_ullmann(dopt_run *run, const dopt_stages *original, int64_t *x,
                            dopt_state_counters *counters)
{
    dopt_stages problem = *original;
    int64_t *negated = problem.low > -DOPT_SUM_LIMIT ? dopt_stages_mirror(run, &problem) : NULL;
    dopt_layers program;
    bool going = dopt_layers_init(run, &program, &problem) && run->status == DOPT_OK;
    for (size_t stage = 0; going && stage < problem.count; stage++) {
        going = dopt_layers_extend(run, &program, stage, true);
        if (going)
            dopt_count_stage(counters, program.layers[stage + 1].count);
    }
    if (going) {
        const dopt_layer *last = &program.layers[problem.count];
        if (last->count && dopt_run_improve(run, last->totals[last->count - 1].value))
            dopt_layers_write(&program, problem.count, last->count - 1, x);
        dopt_run_tighten(run, run->search->incumbent);
    }
    dopt_layers_release(run, &program);
    dopt_free(run, negated);
}
