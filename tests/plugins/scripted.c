/* A plugin that says whatever the environment tells it to, and copies each request to request.json. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cec_plugin.h"

static char *say(const char *variable) {
    const char *text = getenv(variable);
    return text ? strdup(text) : NULL;
}

static char *describe(void) {
    return say("MANIFEST");
}

static char *answer(uint32_t position, const char *request) {
    FILE *copy = fopen("request.json", "w");
    (void)position;
    fputs(request, copy);
    fclose(copy);
    return say("REPLY");
}

static void release(char *reply) {
    free(reply);
}

const cec_plugin *cec_plugin_entry(void) {
    static cec_plugin table = {CEC_ABI_VERSION, sizeof(cec_plugin), describe, answer, answer, release};
    if (getenv("ABI")) table.abi_version = atoi(getenv("ABI"));
    if (getenv("SIZE")) table.size = atoi(getenv("SIZE"));
    if (getenv("NO_METHODS")) table.propose = table.checks = NULL;
    if (getenv("NO_RELEASE")) table.release = NULL;
    return getenv("NO_TABLE") ? NULL : &table;
}
