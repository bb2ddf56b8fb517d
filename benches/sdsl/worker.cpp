// The worker for sdsl-lite. `cargo xtask bench` compiles it; ../src/lib.rs gives the protocol.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <fstream>
#include <functional>
#include <iostream>
#include <map>
#include <memory>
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

// Visits as many items as the one query says, and returns a digest that depends on their order.
// `visit(count, add)` calls `add` with each.
template <class Visit> Operation items(Visit visit) {
    return [visit](const std::vector<Query>& queries) {
        uint64_t digest = 0;
        visit(queries.at(0).first, [&](uint64_t item) { digest = (digest << 1 | digest >> 63) + item; });
        return digest;
    };
}

// The least time of up to three builds, by the rule of the Rust workers. The last one is kept.
template <class T, class Build> int64_t timed(std::unique_ptr<T>& kept, Build build) {
    const auto first = Clock::now();
    int64_t least = INT64_MAX;
    for (int builds = 0; builds < 3 && nanoseconds_since(first) < 1'000'000'000; builds++) {
        kept.reset();
        const auto start = Clock::now();
        kept = build();
        least = std::min(least, nanoseconds_since(start));
    }
    return least;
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
        uint64_t units = name == "iterate" || name == "ones" ? queries.at(0).first : count;
        std::cout << elapsed << ' ' << units << ' ' << sum << std::endl;
    }
}

sdsl::bit_vector read_bits(std::ifstream& input) {
    uint64_t len = 0;
    input.read(reinterpret_cast<char*>(&len), sizeof len);
    sdsl::bit_vector bits(len);
    input.read(reinterpret_cast<char*>(bits.data()), (len + 63) / 64 * 8);
    return bits;
}

template <uint16_t BLOCK> void rrr(std::ifstream& input) {
    using Rrr = sdsl::rrr_vector<BLOCK>;
    const sdsl::bit_vector plain = read_bits(input);
    std::unique_ptr<Rrr> built;
    int64_t build = timed(built, [&] { return std::make_unique<Rrr>(plain); });
    const Rrr& bits = *built;
    const typename Rrr::rank_1_type rank(&bits);
    const typename Rrr::select_1_type select(&bits);
    // Its iterator makes an access for each bit. Taking a block at a time is many times quicker.
    constexpr uint64_t STEP = BLOCK < 64 ? BLOCK : 64;
    auto word = [&](uint64_t start) { return bits.get_int(start, std::min(+STEP, bits.size() - start)); };
    auto all_bits = [&](uint64_t count, auto add) {
        for (uint64_t start = 0; start < count; start += STEP) {
            uint64_t piece = word(start), len = std::min(+STEP, count - start);
            for (uint64_t i = 0; i < len; i++) add(piece >> i & 1);
        }
    };
    auto ones = [&](uint64_t count, auto add) {
        for (uint64_t start = 0; count > 0; start += STEP) {
            for (uint64_t piece = word(start); piece != 0 && count > 0; piece &= piece - 1, count--) {
                add(start + __builtin_ctzll(piece));
            }
        }
    };
    serve(build, sdsl::size_in_bytes(bits), {
        {"access", each([&](uint64_t position, uint64_t) { return bits[position]; })},
        {"rank", each([&](uint64_t position, uint64_t) { return rank(position); })},
        {"select", each([&](uint64_t before, uint64_t) { return select(before + 1); })},
        {"iterate", items(all_bits)},
        {"ones", items(ones)},
    });
}

void wavelet(std::ifstream& input) {
    sdsl::int_vector<8> text(input.seekg(0, std::ios::end).tellg());
    input.seekg(0).read(reinterpret_cast<char*>(text.data()), text.size());
    std::unique_ptr<sdsl::wt_huff<>> built;
    int64_t build = timed(built, [&] {
        auto tree = std::make_unique<sdsl::wt_huff<>>();
        sdsl::construct_im(*tree, text);
        return tree;
    });
    const auto& tree = *built;
    serve(build, sdsl::size_in_bytes(tree), {
        {"access", each([&](uint64_t position, uint64_t) { return tree[position]; })},
        {"rank", each([&](uint8_t symbol, uint64_t end) { return tree.rank(end, symbol); })},
        {"select", each([&](uint8_t symbol, uint64_t k) { return tree.select(k + 1, symbol); })},
        {"iterate", items([&](uint64_t count, auto add) { std::for_each(tree.begin(), tree.begin() + count, add); })},
    });
}

void bp(std::ifstream& input) {
    const sdsl::bit_vector bits = read_bits(input);
    std::unique_ptr<sdsl::bp_support_sada<>> built;
    int64_t build = timed(built, [&] { return std::make_unique<sdsl::bp_support_sada<>>(&bits); });
    const auto& tree = *built;
    auto open = [&](uint64_t node) { return tree.select(node + 1); };
    auto id = [&](uint64_t position) { return tree.rank(position) - 1; };
    // sdsl has no level ancestor. This is the private search behind its `enclose`, which serves it
    // far better than a climb from parent to parent, and the reason for -fno-access-control.
    auto level_ancestor = [&](uint64_t node, int64_t levels) {
        return id(tree.bwd_excess(open(node), -levels - 1) + 1);
    };
    // The least excess between two nodes is just before a child of their ancestor. This is several
    // times quicker than `double_enclose`.
    auto lca = [&](uint64_t one, uint64_t other) {
        if (one == other) return one;
        uint64_t left = open(std::min(one, other)), right = open(std::max(one, other));
        return id(tree.enclose(tree.rmq(left, right) + 1));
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
    const bool long_blocks = argc == 4 && argv[2] == std::string("sdsl-127");
    const std::map<std::string, void (*)(std::ifstream&)> suites{
        {"rrr", long_blocks ? rrr<127> : rrr<63>}, {"wavelet", wavelet}, {"bp", bp}};
    std::ifstream input(argc == 4 ? argv[3] : "", std::ios::binary);
    if (!input || !suites.count(argv[1])) {
        std::cerr << "`cargo xtask bench` starts this program, with a suite, a system and an input\n";
        return 2;
    }
    suites.at(argv[1])(input);
}
