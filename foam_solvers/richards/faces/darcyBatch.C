#include "darcyBatch.H"

namespace Foam
{
namespace richards
{

// Without fused operations, so that every processor gives the same bits
#if defined(__x86_64__) && defined(__GLIBC__)
__attribute__((target_clones("avx", "default")))
#endif
static void scaleAll(darcyBatch& batch)
{
    batch.scaleAsSmall();
}


void darcyBatch::solve()
{
    scaleAll(*this);
}

} // End namespace richards
} // End namespace Foam
