/**
 * The `GLIBC_TUNABLES` of a process that only evaluates, unless the user has set their own. Joins read
 * large arrays at random, so they gain from huge pages, which Linux often gives only to those who ask.
 */
export const TUNABLES = "glibc.malloc.hugetlb=1";
