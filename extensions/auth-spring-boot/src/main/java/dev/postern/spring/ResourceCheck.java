package dev.postern.spring;

import dev.postern.Resource;

/** A handler's argument, with which it has its {@link Action} authorized once it has loaded the resource. */
@FunctionalInterface
public interface ResourceCheck {
    /** Returns if the caller may. Otherwise it throws, and the exception becomes the answer if the handler lets it pass. */
    void require(Resource resource);
}
