#include "sparseLU.H"
#include "sumOverRanks.H"

#include <numeric>

#ifdef RICHARDS_KLU
#include <klu.h>
#endif

namespace Foam
{
namespace richards
{
namespace
{

//- On the master, the ranks' lists one after another
template<class Type>
void joinOnMaster(std::vector<Type>& own)
{
    if (!Pstream::parRun())
    {
        return;
    }
    List<List<Type>> parts(Pstream::nProcs());
    parts[Pstream::myProcNo()] = UList<Type>(own.data(), own.size());
    Pstream::gatherList(parts);
    for (label rank = 1; Pstream::master() && rank < parts.size(); ++rank)
    {
        own.insert(own.end(), parts[rank].begin(), parts[rank].end());
    }
}

} // End anonymous namespace


#ifdef RICHARDS_KLU

struct sparseLU::factors
{
    // The matrix by columns, and where each of the given entries adds to it
    std::vector<int> start, rows, place;
    std::vector<double> values;

    klu_common common;
    klu_symbolic* symbolic;
    klu_numeric* numeric = nullptr;

    factors(const int n, const std::vector<label>& row, const std::vector<label>& column)
    :
        start(n + 1, 0),
        place(row.size())
    {
        std::vector<int> next(n + 1, 0), order(row.size()), latest(n, -1);
        for (const label one : column)
        {
            ++next[one + 1];
        }
        std::partial_sum(next.begin(), next.end(), next.begin());
        for (std::size_t i = 0; i < row.size(); ++i)
        {
            order[next[column[i]]++] = i;
        }

        // Several faces between two ranks may join the same two rows
        for (int j = 0, k = 0; j < n; start[++j] = rows.size())
        {
            for (; k < next[j]; ++k)
            {
                const int i = order[k];
                if (latest[row[i]] < start[j])
                {
                    latest[row[i]] = rows.size();
                    rows.push_back(row[i]);
                }
                place[i] = latest[row[i]];
            }
        }

        // The columns' diagonals dominate, so scaling the rows would only move the pivots
        klu_defaults(&common);
        common.btf = 0;
        common.scale = -1;
        symbolic = klu_analyze(n, start.data(), rows.data(), &common);
    }

    ~factors()
    {
        klu_free_numeric(&numeric, &common);
        klu_free_symbolic(&symbolic, &common);
    }

    scalar operations() const { return symbolic ? symbolic->est_flops : VGREAT; }

    void factorise(const std::vector<scalar>& entries)
    {
        values.assign(rows.size(), 0);
        for (std::size_t i = 0; i < entries.size(); ++i)
        {
            values[place[i]] += entries[i];
        }

        // With the last pivots, which is three times as fast, unless one fails
        int* const p = start.data();
        if (!numeric || !klu_refactor(p, rows.data(), values.data(), symbolic, numeric, &common))
        {
            klu_free_numeric(&numeric, &common);
            numeric = klu_factor(p, rows.data(), values.data(), symbolic, &common);
        }
    }

    void solve(std::vector<scalar>& x)
    {
        if (!numeric || !klu_solve(symbolic, numeric, x.size(), 1, x.data(), &common))
        {
            std::fill(x.begin(), x.end(), NAN);
        }
    }
};

bool sparseLU::isAvailable() { return true; }

#else

struct sparseLU::factors
{
    factors(const int, const std::vector<label>&, const std::vector<label>&) {}
    scalar operations() const { return VGREAT; }
    void factorise(const std::vector<scalar>&) { NotImplemented; }
    void solve(std::vector<scalar>&) { NotImplemented; }
};

bool sparseLU::isAvailable() { return false; }

#endif


sparseLU::sparseLU(const cellGraph& graph, const coupledMatrix& matrix)
:
    matrix_(matrix),
    firstRow_(Pstream::nProcs() + 1, 0),
    operations_(0)
{
    scalarField sizes(Pstream::nProcs(), 0.0);
    sizes[Pstream::myProcNo()] = matrix.size();
    sumOverRanks(sizes);
    forAll(sizes, rank)
    {
        firstRow_[rank + 1] = firstRow_[rank] + label(sizes[rank]);
    }
    const label first = firstRow_[Pstream::myProcNo()];

    std::vector<scalar> beyond(matrix.sent.size());
    for (std::size_t ghost = 0; ghost < beyond.size(); ++ghost)
    {
        beyond[ghost] = matrix.sent[ghost] < 0 ? -1 : first + matrix.sent[ghost];
    }
    graph.swap(beyond.data());

    // In the order of factorise()
    std::vector<label> rows, columns;
    const auto add = [&](const label row, const label column)
    {
        rows.push_back(first + row);
        columns.push_back(first + column);
    };
    for (label row = 0; row < matrix.size(); ++row)
    {
        add(row, row);
    }
    for (label i = 0; i < matrix.pattern.size(); ++i)
    {
        add(matrix.pattern.low[i], matrix.pattern.high[i]);
        add(matrix.pattern.high[i], matrix.pattern.low[i]);
    }
    for (const coupledMatrix::ghostEntry& entry : matrix.ghosts)
    {
        isAwake_.push_back(beyond[entry.ghost] >= 0);
        if (isAwake_.back())
        {
            add(entry.row, label(beyond[entry.ghost]) - first);
        }
    }

    joinOnMaster(rows);
    joinOnMaster(columns);
    if (Pstream::master())
    {
        factors_.reset(new factors(firstRow_.last(), rows, columns));
        operations_ = factors_->operations();
    }
    sumOverRanks(operations_);
}


sparseLU::~sparseLU() = default;


void sparseLU::factorise()
{
    std::vector<scalar> entries;
    entries.reserve(matrix_.size() + 2*matrix_.pattern.size() + isAwake_.size());
    for (const scalar diagonal : matrix_.diagonal)
    {
        // A closed and saturated region is singular but for rounding
        entries.push_back(diagonal*(1 + 1e-15) + ROOTVSMALL);
    }
    for (label i = 0; i < matrix_.pattern.size(); ++i)
    {
        entries.push_back(matrix_.upper[i]);
        entries.push_back(matrix_.lower[i]);
    }
    for (std::size_t i = 0; i < isAwake_.size(); ++i)
    {
        if (isAwake_[i])
        {
            entries.push_back(matrix_.ghosts[i].value);
        }
    }

    joinOnMaster(entries);
    if (factors_)
    {
        factors_->factorise(entries);
    }
}


void sparseLU::solve(coupledMatrix::values& x) const
{
    joinOnMaster(x);
    if (factors_)
    {
        factors_->solve(x);
    }
    if (!Pstream::parRun())
    {
        return;
    }

    const auto mode = UPstream::commsTypes::scheduled;
    for (label rank = 1; factors_ && rank < Pstream::nProcs(); ++rank)
    {
        const label size = firstRow_[rank + 1] - firstRow_[rank];
        OPstream(mode, rank)() << UList<scalar>(x.data() + firstRow_[rank], size);
    }
    if (!factors_)
    {
        const scalarList own(IPstream(mode, Pstream::masterNo())());
        std::copy(own.begin(), own.end(), x.begin());
    }
    x.resize(matrix_.size());
}

} // End namespace richards
} // End namespace Foam
