/**
 * {@code regex-threat-protection} scans each decoded form of the path, query, headers and
 * body. {@code json-threat-protection} bounds the shape of a JSON body.
 */
@NullMarked
package dev.stoma.internal.policy.threat;

import org.jspecify.annotations.NullMarked;
