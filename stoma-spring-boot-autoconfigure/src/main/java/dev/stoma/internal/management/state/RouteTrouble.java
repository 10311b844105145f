package dev.stoma.internal.management.state;

import java.util.List;

import dev.stoma.internal.fault.Fault;

/**
 * Why a stored route is not served as it is written.
 *
 * @param dropped whether even its paths cannot be held; otherwise they answer 503
 * @param revision the revision of the route that is faulty
 */
public record RouteTrouble(List<Fault> faults, boolean dropped, long revision) {
}
