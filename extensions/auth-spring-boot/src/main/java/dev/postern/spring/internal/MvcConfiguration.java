package dev.postern.spring.internal;

import dev.postern.registry.Access;
import dev.postern.registry.AuthRegistry;
import dev.postern.registry.HttpMapping;
import dev.postern.registry.Routes;
import dev.postern.servlet.ServletMapping;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Optional;
import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.env.Environment;
import org.springframework.web.cors.CorsUtils;
import org.springframework.web.servlet.HandlerInterceptor;
import org.springframework.web.servlet.handler.MappedInterceptor;

/** Takes actions from handlers' annotations, and hands the caller to them. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.web.servlet.DispatcherServlet")
class MvcConfiguration {
    @Bean
    Router posternRouter(Routes routes, ListableBeanFactory beans) {
        return new MvcRouter(routes, beans);
    }

    /** Every handler mapping takes such a bean. It asks again about the handler that was really chosen. */
    @Bean
    MappedInterceptor posternInterceptor(AuthRegistry auth, Routes routes, Environment environment) {
        ServletMapping mapping = ServletMapping.of(auth);
        boolean deniesUnrouted = WebConfiguration.Guard.of(environment) == WebConfiguration.Guard.FILTER;
        return new MappedInterceptor(null, new HandlerInterceptor() {
            @Override
            public boolean preHandle(HttpServletRequest request, HttpServletResponse response, Object handler)
                    throws IOException, ServletException {
                Optional<Access> access =
                        Annotations.accessOf(handler, request).or(() -> ServletMapping.accessOf(request, routes));
                return CorsUtils.isPreFlightRequest(request)
                        || (access.isEmpty() && !deniesUnrouted)
                        || mapping.admit(request, response, access);
            }
        });
    }

    @Bean
    CallerArguments posternArguments(AuthRegistry auth) {
        return new CallerArguments(HttpMapping.of(auth));
    }
}
