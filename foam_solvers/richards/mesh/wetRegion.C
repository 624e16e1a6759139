#include "wetRegion.H"

Foam::richards::wetRegion::wetRegion(const cellGraph& graph)
:
    graph_(graph),
    wokenIn_(graph.nWithGhosts(), labelMax),
    wave_(0),
    rows_(graph.nWithGhosts(), -1),
    nInner_(0)
{}


void Foam::richards::wetRegion::collect()
{
    const label nCells = graph_.nCells();
    const label onRim = -2;

    cells_.clear();
    for (label cell = 0; cell < nCells; ++cell)
    {
        rows_[cell] = -1;
        if (awake(cell))
        {
            rows_[cell] = cells_.size();
            cells_.append(cell);
        }
    }

    rim_.clear();
    const auto addToRim = [&](const label cell)
    {
        if (cell < nCells && rows_[cell] == -1)
        {
            rows_[cell] = onRim;
            rim_.append(cell);
        }
    };

    linkIndices_.clear();
    DynamicList<label> outer;

    for (const label cell : cells_)
    {
        graph_.forLinks
        (
            cell,
            [&](const label index, const label other)
            {
                if (rows_[other] < 0)
                {
                    outer.append(index);
                    addToRim(other);
                }
                else if (other > cell)
                {
                    linkIndices_.append(index);
                }
            }
        );
    }

    for (label ghost = 0; ghost < graph_.nGhosts(); ++ghost)
    {
        const link& face = graph_.ghostLink(ghost);
        if (awake(face.nei) && !awake(face.own))
        {
            outer.append(graph_.links().size() - graph_.nGhosts() + ghost);
            addToRim(face.own);
        }
    }

    for (const label cell : rim_)
    {
        rows_[cell] = -1;
    }

    nInner_ = linkIndices_.size();
    linkIndices_.append(outer);

    links_.setSize(linkIndices_.size());
    forAll(links_, i)
    {
        links_[i] = graph_.links()[linkIndices_[i]];
    }
}


void Foam::richards::wetRegion::wake
(
    const UList<label>& seeds,
    const label layers
)
{
    const label nCells = graph_.nCells();
    DynamicList<label> candidates(seeds);
    DynamicList<label> next;
    scalarList ghostAwake(graph_.nGhosts());

    ++wave_;

    for (label layer = 0; layer <= layers; ++layer)
    {
        next.clear();

        for (const label cell : candidates)
        {
            if (cell < nCells && !awake(cell))
            {
                wokenIn_[cell] = wave_;
                graph_.forLinks
                (
                    cell,
                    [&](const label, const label other) { next.append(other); }
                );
            }
        }

        graph_.exchange
        (
            [&](const label cell) { return scalar(awake(cell)); },
            ghostAwake.data()
        );
        forAll(ghostAwake, ghost)
        {
            if (ghostAwake[ghost] > 0 && !awake(nCells + ghost))
            {
                wokenIn_[nCells + ghost] = wave_;
                next.append(graph_.ghostLink(ghost).own);
            }
        }

        candidates = next;
    }

    collect();
}


void Foam::richards::wetRegion::recall(const labelList& wokenIn)
{
    wokenIn_ = wokenIn;
    wave_ = -1;
}


void Foam::richards::wetRegion::rewind(const label wave)
{
    if (wave != wave_)
    {
        wave_ = wave;
        collect();
    }
}
