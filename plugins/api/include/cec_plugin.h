/* The interface between cec-driver and a plugin. docs/plugins.md specifies the messages.
 *
 * Every message is UTF-8 JSON that ends in a NUL byte. A request belongs to the host and lasts until the function
 * returns. A reply belongs to the plugin: the host copies it and passes it to `release`. A reply is
 * {"ok": VALUE} or {"error": "why"}.
 *
 * The host makes one call at a time, though not always from the same thread. No exception or longjmp may leave
 * a function. */

#ifndef CEC_PLUGIN_H
#define CEC_PLUGIN_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define CEC_ABI_VERSION 1

/* Within one ABI version this table only grows at its end. */
typedef struct cec_plugin {
    uint32_t abi_version; /* CEC_ABI_VERSION */
    uint32_t size;        /* sizeof(cec_plugin) */

    /* Replies with the manifest. */
    char *(*describe)(void);
    /* Asks the manifest's shape at this position about a failing pair. NULL if there is no shape. */
    char *(*propose)(uint32_t shape, const char *pair);
    /* Asks the manifest's check kind at this position about a spec. NULL if there is no check kind. */
    char *(*checks)(uint32_t kind, const char *spec);
    /* Frees a reply. */
    void (*release)(char *reply);
} cec_plugin;

/* The one symbol that a plugin exports. The table must last as long as the process. */
#if defined(_WIN32)
__declspec(dllexport)
#elif defined(__GNUC__)
__attribute__((visibility("default")))
#endif
const cec_plugin *cec_plugin_entry(void);

#ifdef __cplusplus
}
#endif

#endif
