// Preloaded into the program, this makes the writing of a snapshot fail as a broken disk would.
//
//   FAIL_FILE  a part of the file's name
//   FAIL_CALL  values (large writes), any (all writes), reopened (all once the file is laid out), or sync
//   FAIL_RANK  the rank on which it fails; without it, all
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

static int is_chosen(int file) {
    char link[64], name[4096] = "";
    sprintf(link, "/proc/self/fd/%d", file);
    return readlink(link, name, sizeof name - 1) > 0 && strstr(name, getenv("FAIL_FILE")) && !strstr(name, "lock");
}

static int fails(int file, const char *call, size_t bytes) {
    const char *rank = getenv("FAIL_RANK"), *own = getenv("OMPI_COMM_WORLD_RANK"), *wanted = getenv("FAIL_CALL");
    struct stat status;
    if (!is_chosen(file) || (rank && own && strcmp(rank, own)) || fstat(file, &status)) return 0;
    errno = EIO;
    if (!strcmp(call, "sync")) return !strcmp(wanted, "sync");
    return !strcmp(wanted, "any") || (!strcmp(wanted, "values") && bytes > 20000)
        || (!strcmp(wanted, "reopened") && status.st_size > 100000);
}

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))
#define POSITIONED(name) \
    ssize_t name(int file, const void *bytes, size_t count, off_t at) { \
        return fails(file, "write", count) ? -1 : REAL(name)(file, bytes, count, at); \
    }
#define GATHERED(name) \
    ssize_t name(int file, const struct iovec *parts, int count, off_t at) { \
        return fails(file, "write", parts->iov_len) ? -1 : REAL(name)(file, parts, count, at); \
    }
POSITIONED(pwrite)
POSITIONED(pwrite64)
GATHERED(pwritev)
GATHERED(pwritev64)

int fsync(int file) { return fails(file, "sync", 0) ? -1 : REAL(fsync)(file); }

// The emulation that glibc would fall back on must not be reached.
int posix_fallocate(int file, off_t at, off_t count) {
    if (is_chosen(file)) abort();
    return REAL(posix_fallocate)(file, at, count);
}
