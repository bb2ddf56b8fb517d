// The worker for sdsl-lite. `cargo xtask bench` compiles it; ../src/lib.rs gives the protocol.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <functional>
#include <iostream>
#include <map>
#include <string>
#include <vector>

#include <sdsl/bit_vectors.hpp>
#include <sdsl/bp_support.hpp>
#include <sdsl/wavelet_trees.hpp>

namespace {

using Clock = std::chrono::steady_clock;

struct Query {
    uint32_t first, second;
};

// Answers a round of queries, and returns the sum of the answers.
using Operation = std::function<uint64_t(const std::vector<Query>&)>;

// The loop is compiled for each `answer`, so that no query pays for an indirect call.
template <class Answer> Operation each(Answer answer) {
    return [answer](const std::vector<Query>& queries) {
        uint64_t sum = 0;
        for (Query query : queries) sum += answer(query.first, query.second);
        return sum;
    };
}

int64_t nanoseconds_since(Clock::time_point start) {
    return std::chrono::duration_cast<std::chrono::nanoseconds>(Clock::now() - start).count();
}

void serve(int64_t build, uint64_t bytes, const std::map<std::string, Operation>& operations) {
    std::cout << "ready build=" << build << " bytes=" << bytes << std::endl;
    std::string name;
    uint64_t count, width, quota;
    while (std::cin >> name >> count >> width >> quota && width == sizeof(Query)) {
        std::vector<Query> queries(count);
        std::cin.ignore().read(reinterpret_cast<char*>(queries.data()), count * width);
        auto operation = operations.find(name);
        if (operation == operations.end()) {
            std::cout << "unsupported" << std::endl;
            continue;
        }
        auto start = Clock::now();
        uint64_t sum = operation->second(queries);
        int64_t elapsed = nanoseconds_since(start);
        std::cout << elapsed << ' ' << count << ' ' << sum << std::endl;
    }
}

sdsl::bit_vector read_bits(std::ifstream& input) {
    uint64_t len = 0;
    input.read(reinterpret_cast<char*>(&len), sizeof len);
    sdsl::bit_vector bits(len);
    input.read(reinterpret_cast<char*>(bits.data()), (len + 63) / 64 * 8);
    return bits;
}

void rrr(std::ifstream& input) {
    using Rrr = sdsl::rrr_vector<63>;
    const sdsl::bit_vector plain = read_bits(input);
    auto start = Clock::now();
    const Rrr bits(plain);
    const Rrr::rank_1_type rank(&bits);
    const Rrr::select_1_type select(&bits);
    int64_t build = nanoseconds_since(start);
    serve(build, sdsl::size_in_bytes(bits), {
        {"access", each([&](uint64_t position, uint64_t) { return bits[position]; })},
        {"rank", each([&](uint64_t position, uint64_t) { return rank(position); })},
        {"select", each([&](uint64_t before, uint64_t) { return select(before + 1); })},
    });
}

void wavelet(std::ifstream& input) {
    sdsl::int_vector<8> text(input.seekg(0, std::ios::end).tellg());
    input.seekg(0).read(reinterpret_cast<char*>(text.data()), text.size());
    auto start = Clock::now();
    sdsl::wt_huff<> tree;
    sdsl::construct_im(tree, text);
    int64_t build = nanoseconds_since(start);
    serve(build, sdsl::size_in_bytes(tree), {
        {"access", each([&](uint64_t position, uint64_t) { return tree[position]; })},
        {"rank", each([&](uint8_t symbol, uint64_t end) { return tree.rank(end, symbol); })},
        {"select", each([&](uint8_t symbol, uint64_t k) { return tree.select(k + 1, symbol); })},
    });
}

void bp(std::ifstream& input) {
    const sdsl::bit_vector bits = read_bits(input);
    auto start = Clock::now();
    const sdsl::bp_support_sada<> tree(&bits);
    int64_t build = nanoseconds_since(start);
    auto open = [&](uint64_t node) { return tree.select(node + 1); };
    auto id = [&](uint64_t position) { return tree.rank(position) - 1; };
    // sdsl has no level ancestor. This is the private search behind its `enclose`, which serves it
    // far better than a climb from parent to parent, and the reason for -fno-access-control.
    auto level_ancestor = [&](uint64_t node, int64_t levels) {
        return id(tree.bwd_excess(open(node), -levels - 1) + 1);
    };
    auto lca = [&](uint64_t one, uint64_t other) {
        uint64_t earlier = std::min(one, other);
        uint64_t left = open(earlier), right = open(std::max(one, other));
        return right < tree.find_close(left) ? earlier : id(tree.double_enclose(left, right));
    };
    serve(build, sdsl::size_in_bytes(bits) + sdsl::size_in_bytes(tree), {
        {"find_close", each([&](uint64_t position, uint64_t) { return tree.find_close(position); })},
        {"parent", each([&](uint64_t node, uint64_t) { return id(tree.enclose(open(node))); })},
        {"level_ancestor", each(level_ancestor)},
        {"lca", each(lca)},
    });
}

}  // namespace

int main(int argc, char** argv) {
    std::ios::sync_with_stdio(false);
    const std::map<std::string, void (*)(std::ifstream&)> suites{
        {"rrr", rrr}, {"wavelet", wavelet}, {"bp", bp}};
    std::ifstream input(argc == 4 ? argv[3] : "", std::ios::binary);
    if (!input || !suites.count(argv[1])) {
        std::cerr << "`cargo xtask bench` starts this program, with a suite, a system and an input\n";
        return 2;
    }
    suites.at(argv[1])(input);
}
