package dev.postern.spring.internal;

import dev.postern.registry.AuthRegistry;
import dev.postern.registry.Routes;
import dev.postern.servlet.ServletMapping;
import dev.postern.spring.PosternSecurity;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** For hosts that keep Spring Security's filter chain. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnClass(name = "org.springframework.security.web.AuthenticationEntryPoint")
class SecurityConfiguration {
    @Bean
    PosternSecurity posternSecurity(AuthRegistry auth, Routes routes, ObjectProvider<Router> mvc) {
        return new SecurityAdapter(auth, mvc.getIfAvailable(() -> request -> ServletMapping.accessOf(request, routes)));
    }
}
