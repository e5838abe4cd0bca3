#include <gmfg/detail/door.hpp>

int main(int count, char** words) { return gmfg::door::command({words + 1, words + count}).status; }
