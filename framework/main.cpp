#include <gmfg/detail/caller.hpp>

int main(int count, char** words) { return gmfg::binding::run_program({words + 1, words + count}); }
