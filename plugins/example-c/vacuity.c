/* A plugin in C. Its check kind, `vacuity`, tells of an invariant that every state meets: such an invariant
 * makes every safety check pass, and is often a mistake.
 *
 *     cc -shared -fPIC -I plugins/api/include plugins/example-c/vacuity.c -o libvacuity.so
 *     cec-driver examples/bank.spec --plugin ./libvacuity.so
 */

#include <stdlib.h>
#include <string.h>

#include "cec_plugin.h"

#define JSON(...) #__VA_ARGS__

static char *reply(const char *text) {
    char *copy = malloc(strlen(text) + 1);
    return copy ? strcpy(copy, text) : NULL;
}

static char *describe(void) {
    return reply(JSON({"ok": {
        "name": "vacuity",
        "version": "1.0.0",
        "check_kinds": [
            {"name": "vacuity", "description": "whether the invariant rules out any state", "informational": true}
        ]
    }}));
}

/* The question is the same for every spec, so there is no need to read the request. */
static char *checks(uint32_t kind, const char *spec) {
    (void)kind;
    (void)spec;
    return reply(JSON({"ok": [{
        "operations": [],
        "failure": "every state meets the invariant, so it protects nothing",
        "scenarios": [{"states": [{"name": "s"}], "assumptions": [{"not": {"invariant": 0}}], "goal": "satisfiable"}]
    }]}));
}

static void release(char *text) {
    free(text);
}

const cec_plugin *cec_plugin_entry(void) {
    static const cec_plugin table = {CEC_ABI_VERSION, sizeof(cec_plugin), describe, NULL, checks, release};
    return &table;
}
