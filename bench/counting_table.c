/* The yardstick for counting: a plain table of a knapsack's plans by items and capacity. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define WORDS 4

typedef struct {
    uint64_t word[WORDS];
} number;

static number sum(number a, number b)
{
    uint64_t carry = 0;
    for (int i = 0; i < WORDS; i++) {
        uint64_t part = a.word[i] + b.word[i];
        a.word[i] = part + carry;
        carry = (part < b.word[i]) | (a.word[i] < part);
    }
    return a;
}

/* Count the plans in one row that is overwritten or, as draws need, in a row for each item.
 * Returns 0 if there is no memory. */
int count_plans(const int64_t *weights, int64_t items, int64_t capacity, int every_row,
                number *total)
{
    size_t width = (size_t)capacity + 1;
    number *table = malloc((every_row ? (size_t)items + 1 : 1) * width * sizeof *table);
    number *row = table;
    if (!table)
        return 0;
    for (size_t c = 0; c < width; c++)
        row[c] = (number){{1}};
    for (int64_t j = 0; j < items; j++) {
        number *next = every_row ? row + width : row;
        int64_t c = capacity;
        for (; c >= weights[j]; c--)
            next[c] = sum(row[c], row[c - weights[j]]);
        if (every_row)
            memcpy(next, row, (size_t)(c + 1) * sizeof *row);
        row = next;
    }
    *total = row[capacity];
    free(table);
    return 1;
}
